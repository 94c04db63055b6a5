"""Findings in the words of a page, which has fields where the terminal has flags and keys."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from simed.app.workspace.fields import Field
from simed.errors import InputError, Problem
from simed.findings import Finding, Voice, gravest_first, settings_in
from simed.prose import capitalised


class PageVoice(Voice):
    """It offers only the mends that can be made in the form's `fields`."""

    def __init__(self, fields: Sequence[Field] = ()) -> None:
        self._labels = {each.key: f"“{each.label}”" for each in fields}

    def words(self, finding: Finding) -> str:
        """A file has no name that its user knows, and a field's problem stands beside it."""
        return capitalised(super().words(finding.but(file=None, option=None)))

    def alerts(self, findings: Iterable[Finding | str], sentences: str) -> dict[str, Any]:
        """All but the notes, dangers first: as `alerts`, each with its `level` and `words`, and as
        words alone, by the name that `sentences` gives."""
        shown = [each for each in gravest_first(findings) if each.level != "note"]
        alerts = [{"level": each.level, "words": self.words(each)} for each in shown]
        return {"alerts": alerts, sentences: [each["words"] for each in alerts]}

    def option(self, name: str, value: str) -> str:
        return f"{value} under {self._labels[name]}" if value else self._labels[name]

    def offers(self, mend: str) -> bool:
        return all(name in self._labels for name in settings_in(mend))

    def field_of(self, finding: Finding) -> str | None:
        """The key of the field that is at fault or, failing that, of the first that mends it."""
        mending = [name for mend in finding.mends for name in settings_in(mend)]
        named = [finding.option, *map(str, finding.key[:1]), *mending]
        return next((name for name in named if name in self._labels), None)


@contextmanager
def beside_fields(
    fields: Sequence[Field], files: Mapping[Path, str] | None = None
) -> Iterator[None]:
    """Reword any InputError for a page. Each problem's key is then that of its field, if any.

    Args:
        fields: Those of the form.
        files: The key of the field in which each file was given.
    """
    try:
        yield
    except InputError as error:
        voice, problems = PageVoice(fields), []
        for finding in error.findings:
            key = voice.field_of(finding) or (files or {}).get(Path(finding.file or ""))
            problems.append(Problem(voice.words(finding), (key,) if key else ()))
        raise InputError("\n".join(each.message for each in problems), problems=problems) from None

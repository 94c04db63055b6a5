"""What a page may ask for, and where each request is worked on."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from pydantic import TypeAdapter
from pydantic_core import to_jsonable_python

import simed

Place = Literal["server", "helper", "job"]
"""The `server` does only what is instant. The `helper` is a process that stays, for what takes a
second or so. A `job` gets a process of its own, which Cancel ends."""
Outcome = dict[str, Any]
"""It has an `answer`, or `problems`, or is `dropped` because a newer request replaced it."""
Progress = Callable[[str, float, str], None]


class Call:
    """One request's arguments, as the API takes them."""

    def __init__(self, folder: Path, arguments: dict[str, Any], progress: Progress) -> None:
        self.workspace = simed.Workspace(folder)
        self.progress = progress
        self._arguments = arguments

    def text(self, name: str) -> str:
        return str(self._arguments.get(name, ""))

    @property
    def values(self) -> dict[str, Any]:
        return dict(self._arguments.get("values", {}))

    @property
    def draft(self) -> "simed.Draft":
        return TypeAdapter(simed.Draft).validate_python(self._arguments["draft"])

    @property
    def files(self) -> tuple[Path, Path | None]:
        """The export and any roster. The server sets these paths, never the page."""
        export, roster = self._arguments["files"]
        return Path(export), Path(roster) if roster else None

    def bench(self) -> "simed.Workbench":
        return self.workspace.open(self.text("department"))

    def unchanged_bench(self) -> "simed.Workbench":
        """Refused if the file is no longer as the page last saw it."""
        return self.workspace.open(self.text("department"), self.text("revision"))


def _home(call: Call) -> dict[str, Any]:
    workspace = call.workspace
    place = {"folder": str(workspace.folder), "departments": workspace.departments()}
    return place | workspace.beginnings() | {"most_bytes": workspace.MOST_BYTES}


def _open(call: Call) -> dict[str, Any]:
    bench = call.bench()
    draft = bench.draft(progress=call.progress)
    return bench.overview() | {"draft": draft, "sketch": bench.sketch(), "revision": bench.revision}


def _saving(change: Callable[["simed.Workbench", Call], None]) -> Callable[[Call], Any]:
    def save(call: Call) -> dict[str, Any]:
        change(bench := call.unchanged_bench(), call)
        return bench.overview() | {"sketch": bench.sketch(), "revision": bench.revision}

    return save


def _warm_up(call: Call) -> None:
    """Load the engines, or compile them, while the page is still being read."""
    simed.Workbench  # noqa: B018
    simed.evaluate(
        {
            "arrivals": {"per_day": 24},
            "productivity": {"method": "typical", "patients_per_hour": 2},
            "simulation": {"days": 1, "replications": 2},
            "plans": {"only": {"schedule": {"shifts": ["00:00-12:00", "12:00-24:00"]}}},
        },
        jobs=1,
        progress=call.progress,
    )


CALLS: dict[str, tuple[Place, Callable[[Call], Any]]] = {
    "home": ("server", _home),
    "add-example": ("server", lambda c: c.workspace.add_example(c.text("example"))),
    "revision": ("server", lambda c: c.bench().revision),
    "save-settings": ("server", _saving(lambda bench, c: bench.save_settings(c.values))),
    "save-draft": ("server", _saving(lambda bench, c: bench.save_draft(c.draft))),
    "keep-version": ("server", _saving(lambda bench, c: bench.keep_version(c.text("version")))),
    "remove-version": ("server", _saving(lambda bench, c: bench.remove_version(c.text("version")))),
    "make-today": ("server", _saving(lambda bench, c: bench.make_draft_today())),
    "recommendation": ("server", lambda c: c.bench().recommendation()),
    "check-terms": ("server", lambda c: c.bench().check_terms(c.values)),
    "option": ("server", lambda c: c.bench().option(c.text("plan"))),
    "downloads": ("server", lambda c: c.bench().downloads()),
    "warm-up": ("helper", _warm_up),
    "open": ("helper", _open),
    "version": ("helper", lambda c: c.bench().draft(c.text("plan"), c.progress)),
    "first-figures": (
        "helper",
        lambda c: c.unchanged_bench().compare(quick=True, progress=c.progress),
    ),
    "figures": ("helper", lambda c: c.unchanged_bench().compare(progress=c.progress)),
    "next-move": ("helper", lambda c: c.unchanged_bench().next_move(c.progress)),
    "tonight-form": ("helper", lambda c: c.bench().tonight_form(c.progress)),
    "tonight": ("helper", lambda c: c.bench().tonight(c.values, c.progress)),
    "preview": ("helper", lambda c: c.workspace.preview(*c.files, c.values, c.progress)),
    "add-typed": ("helper", lambda c: c.workspace.add_typed(c.values, c.progress)),
    "add-fitted": ("job", lambda c: c.workspace.add_fitted(*c.files, c.values, c.progress)),
    "calibrate": ("job", lambda c: c.bench().calibrate(c.progress)),
    "recommend": ("job", lambda c: c.bench().recommend(c.values, c.progress)),
    "run": ("job", lambda c: c.bench().run(c.progress)),
}
WITH_FILES = ("preview", "add-fitted")


def outcome_of(name: str, folder: Path, arguments: dict[str, Any], progress: Progress) -> Outcome:
    """Make a call. Whatever goes wrong comes back as problems, for the page to show."""
    try:
        answer = CALLS[name][1](Call(folder, arguments, progress))
        return {"answer": to_jsonable_python(answer, inf_nan_mode="null")}
    except simed.InputError as error:
        return {"problems": to_jsonable_python(error.problems)}
    except OSError as error:
        return problem(f"A file could not be read or saved ({error.strerror or error}).")
    except Exception:
        logging.getLogger(__name__).exception("%s failed", name)
        return problem("This is a fault in simed. The window that started it has the details.")


def problem(message: str, field: str | None = None) -> Outcome:
    return {"problems": [[message, [field] if field else []]]}

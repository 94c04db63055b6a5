"""The stored results that belong to a scenario, whether the app or a command made them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from simed.app.workspace.voice import PageVoice
from simed.decisions.recommending.today import fingerprint_of_today
from simed.errors import InputError
from simed.findings import danger
from simed.fingerprints import digest
from simed.results.handouts.week import workbook_names
from simed.results.manifest import MANIFEST, Manifest, read_manifest
from simed.results.proposals import alerts_about, alerts_of, first_page, option_rows
from simed.results.report.cards import card_names
from simed.results.report.recommendation import options_chart
from simed.results.report.sections import pens_of
from simed.results.results import REPORT, Results, load_results
from simed.scenario.scenario import Scenario

_OUTDATED = danger("outdated", "The department has changed since this was made.", "Run it again.")


@dataclass(frozen=True)
class Stored:
    folder: Path
    manifest: Manifest
    is_current: bool
    """Whether the scenario is still as it was."""

    def open(self) -> Results:
        return load_results(self.folder)

    def rejected(self) -> set[str]:
        """The plans that a recommendation tried and does not propose."""
        if not self.manifest.recommendation:
            return set()
        options = self.open().options
        return set(options.plan[options["rank"].isna()])


def stored_for(scenario: Scenario, workspace: Path) -> dict[str, Stored]:
    """Its "run", if that is current, and its latest "recommendation", preferably a current one."""
    found: dict[str, Stored] = {}
    run, today = digest(scenario.identity()), ""
    for folder, manifest in _finished(workspace):
        if manifest.fingerprint == run:
            found["run"] = Stored(folder, manifest, True)
        elif manifest.recommendation and manifest.name == scenario.name:
            today = today or fingerprint_of_today(scenario)
            is_current, best = manifest.recommendation.of == today, found.get("recommendation")
            if is_current or not (best and best.is_current):
                found["recommendation"] = Stored(folder, manifest, is_current)
    return found


def _finished(workspace: Path) -> Iterator[tuple[Path, Manifest]]:
    """The oldest first."""
    paths = [*workspace.glob(MANIFEST), *workspace.glob(f"results/*/{MANIFEST}")]
    for path in sorted(paths, key=lambda path: path.stat().st_mtime):
        with suppress(InputError):
            yield path.parent, read_manifest(path.parent)


def words_for_files(stored: Stored | None) -> dict[str, str]:
    """By name. `stored` is None for files that are no results."""
    of_plans = {}
    if stored:
        rejected = stored.rejected()
        for plan, file in workbook_names(stored.manifest.plans).items():
            if plan not in rejected:
                of_plans[file] = f"Roster to edit in Excel: {plan}"
        for plan, file in card_names(Results(stored.manifest, {})).items():
            verdict = " (not recommended)" if plan in rejected else ""
            of_plans[file] = f"Card for the charge desk: {plan}{verdict}"
    return {
        REPORT: "Report",
        "results.xlsx": "Workbook",
        **of_plans,
        "options.yaml": "Every option, as a scenario file",
        "fit.html": "How the model was fitted",
        "validation.html": "The test on held-out weeks",
    }


def recommendation_page(stored: Stored, voice: PageVoice) -> dict[str, Any]:
    """`first_page`'s fields, with their `alerts`, a row for every option and their chart."""
    results = stored.open()
    page = asdict(first_page(results))
    page |= voice.alerts([_OUTDATED] * (not stored.is_current) + alerts_of(results), "doubts")
    for proposal in page["proposals"]:
        proposal |= voice.alerts(alerts_about(results, proposal["plan"]), "cautions")
    chart = options_chart(results, pens_of(results)).as_data()
    return page | {"is_current": stored.is_current, "options": option_rows(results), "chart": chart}

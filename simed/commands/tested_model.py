"""The model that a recommendation rests on: fitted, calibrated and validated where it can be."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from simed.commands.calibrate import calibrate
from simed.commands.fit import fit_of
from simed.commands.logs import export_of
from simed.commands.run import evaluate
from simed.commands.validate import validation_of
from simed.data.reading.export import Export
from simed.data.reading.notes import ASSUMPTION
from simed.data.validating.verdict import validation_charts
from simed.decisions.recommending.checkpoints import Checkpoints
from simed.errors import InputError
from simed.experiment.cautions.observed_wait import NOT_CALIBRATED, is_near
from simed.files import write_atomically
from simed.findings import Finding, danger
from simed.progress import Progress
from simed.results.wording import WAIT, figures_of
from simed.scenario.plugin_objects import object_names
from simed.scenario.scenario import Scenario, load_scenario
from simed.scenario.yaml_file import parse_value
from simed.scenario.yaml_text import rewritten, to_yaml
from simed.statistics import Interval

FITTED, FIT_PAGE, VALIDATION_PAGE = "scenario.yaml", "fit.html", "validation.html"
_MATCHES = 0.03  # a simulated wait this near the observed one needs no calibration

NO_ROSTER_IN_LOG = danger(
    "no roster",
    "The log does not show your roster, so these are changes to a proposed one.",
    "Give yours with {--roster} or {--shifts}, and run this again.",
)


class TestedModel:
    """Each step is kept in the checkpoints' folder, and adds to what the report will say."""

    def __init__(self, checkpoints: Checkpoints, jobs: int, progress: Progress) -> None:
        self._checkpoints, self._jobs, self._progress = checkpoints, jobs, progress
        self.sentences: list[str] = []
        self.doubts: list[Finding] = []
        self.warnings: list[Finding] = []
        """The fit's, with its notes."""
        self.details: dict[str, Any] = {}
        """The fit's `findings`, and the validation's `verdict` and `charts`."""
        self.is_calibrated, self.has_a_roster = False, True

    def files(self) -> list[Path]:
        """Those that belong beside the report."""
        paths = (self._checkpoints.folder / name for name in (FITTED, FIT_PAGE, VALIDATION_PAGE))
        return [path for path in paths if path.exists()]

    def from_a_log(
        self, log: Path, name: str, options: Mapping[str, Any], overrides: Mapping[str, Any]
    ) -> Scenario:
        """`name` is the scenario's."""
        folder = self._checkpoints.folder

        @cache
        def export() -> Export:
            return export_of(log, options, self._progress)

        def fitted() -> dict[str, Any]:
            files = (folder / FITTED, folder / FIT_PAGE)
            found = fit_of(_with_its_own_notes(export()), name, files, self._progress)
            text = files[0].read_text(encoding="utf-8")
            # Calibration outdates some assumptions, and the scenario holds those that stand.
            alerts = [each.model_dump() for each in found.alerts if each.kind != ASSUMPTION]
            return {"text": text, "alerts": alerts, "findings": found.findings}

        found = self._checkpoints.once("fit", fitted, leaves=FIT_PAGE)
        write_atomically(folder / FITTED, found["text"])
        scenario = load_scenario(parse_value(found["text"]), overrides)
        self.warnings += map(Finding.model_validate, found["alerts"])
        self.details["findings"] = found["findings"]
        self.sentences.append(f"The model was fitted to {log.name}.")
        if "current" not in scenario.plans:
            self.has_a_roster = False
            self.doubts.append(NO_ROSTER_IN_LOG)
            return scenario
        scenario = self.calibrated(scenario, always=True)
        write_atomically(folder / FITTED, rewritten(folder / FITTED, scenario.as_written()))
        self._note(
            self._checkpoints.once(
                "validation",
                lambda: self._validation(export(), name),
                leaves=VALIDATION_PAGE,
            )
        )
        return scenario

    def calibrated(self, scenario: Scenario, *, always: bool = False) -> Scenario:
        """Unless it has no observed wait, or gives that already."""
        if not (wait := scenario.observed and scenario.observed.mean_wait_min):
            self.doubts.append(NOT_CALIBRATED)
            return scenario

        changed: list[Scenario] = []

        def calibration() -> dict[str, Any]:
            if not always and (own := self._wait_if_it_matches(scenario, wait)):
                words = (
                    f"The model gives a mean wait of {own:.0f} min, and {wait:.0f} was observed."
                )
                return {"sentences": [words], "matches": True}
            try:
                found = calibrate(scenario, jobs=self._jobs, progress=self._progress)
            except InputError as error:
                fault = error.findings[0].after("The model could not be calibrated:")
                return {"doubts": [fault.but(level="danger").model_dump()], "matches": False}
            changed.append(found.scenario)
            return {
                "text": to_yaml(found.scenario.as_written()),
                "sentences": [f"It is calibrated to the observed mean wait of {wait:.0f} min."],
                "doubts": [each.model_dump() for each in found.alerts if each.plan is None],
                "matches": True,
            }

        # Only their own program can supply plugin objects, so such a scenario is not read back.
        found = (
            calibration()
            if object_names(scenario)
            else self._checkpoints.once("calibration", calibration)
        )
        self._note(found)
        self.is_calibrated = found["matches"]
        if changed:
            return changed[0]
        return load_scenario(parse_value(found["text"])) if "text" in found else scenario

    def _wait_if_it_matches(self, scenario: Scenario, observed: float) -> float | None:
        results = evaluate(scenario, engine="compiled", jobs=self._jobs, progress=self._progress)
        wait = next(iter(figures_of(results.summary).values()))[WAIT]
        return wait.mean if is_near(Interval(*wait[:3]), observed, _MATCHES) else None

    def _validation(self, export: Export, name: str) -> dict[str, Any]:
        page = self._checkpoints.folder / VALIDATION_PAGE
        try:
            found = validation_of(
                export, name=name, report=page, jobs=self._jobs, progress=self._progress
            )
        except InputError as error:
            reason = str(error).removeprefix(f"{export.source}: ").split(". ")[0].splitlines()[0]
            return {
                "sentences": [f"It could not be tested on held-out weeks: {reason.rstrip('.')}."]
            }
        passed, count = int(found.checks.passed.sum()), len(found.checks)
        score = f"Tested on weeks that it had not seen, it passes {passed} of {count} checks."
        failures = [
            text for text in found.sentences if text.startswith(("It does not", "So do not"))
        ]
        failed = danger(
            "validation",
            "{score} {failures}",
            "Check first that the roster is right.",
            score=score,
            failures=" ".join(failures),
        )
        return {
            "sentences": [score],
            "doubts": [failed.model_dump()] if failures else [],
            "details": {
                "verdict": [found.method, *found.sentences],
                "charts": [chart.as_data() for chart in validation_charts(found.table)],
            },
        }

    def _note(self, step: Mapping[str, Any]) -> None:
        self.sentences += step.get("sentences", [])
        self.doubts += map(Finding.model_validate, step.get("doubts", []))
        self.details |= step.get("details", {})


def _with_its_own_notes(export: Export) -> Export:
    """A fit adds to them, and the validation fits again."""
    return replace(export, notes=deepcopy(export.notes))

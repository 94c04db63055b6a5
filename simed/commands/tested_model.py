"""The model that a recommendation rests on: fitted, calibrated and validated where it can be."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from simed.commands.calibrate import calibrate
from simed.commands.fit import fit_of
from simed.commands.logs import export_of
from simed.commands.run import evaluate
from simed.commands.validate import validation_of
from simed.data.fitting.calibration import on_its_own_days
from simed.data.fitting.estimates import estimate
from simed.data.fitting.real_days import TODAY, RealDays
from simed.data.fitting.writing import scenario_data
from simed.data.reading.export import Export
from simed.data.reading.notes import ASSUMPTION
from simed.data.validating.verdict import doubts, score, validation_charts
from simed.decisions.recommending.checkpoints import Checkpoints
from simed.errors import InputError
from simed.experiment.calibrating.outcome import Outcome, about_the_pace
from simed.experiment.cautions.observed_wait import NOT_CALIBRATED, is_near
from simed.files import write_atomically
from simed.findings import TERMINAL, Finding, danger
from simed.progress import Progress
from simed.results.proposals import FAILED_CALIBRATION
from simed.results.wording import WAIT, figures_of
from simed.scenario.plugin_objects import object_names
from simed.scenario.scenario import Scenario, load_scenario
from simed.scenario.yaml_file import parse_value
from simed.scenario.yaml_text import rewritten, to_yaml
from simed.statistics import Interval

FITTED, FIT_PAGE, VALIDATION_PAGE = "scenario.yaml", "fit.html", "validation.html"
_MATCHES = 0.03  # a simulated wait this near the observed one needs no calibration
_PACE = ("productivity", "speed_up", "productivity_by_hour", "productivity_daily_cv")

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
        self.has_a_roster = True
        self.wait: float | None = None
        """The mean wait that it is calibrated to give on usual days."""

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

        fit = self._checkpoints.once("fit", lambda: self._fit(export(), name, overrides), FIT_PAGE)
        write_atomically(folder / FITTED, fit["text"])
        scenario = load_scenario(parse_value(fit["text"]))
        self.warnings += map(Finding.model_validate, fit["alerts"])
        self.details["findings"] = fit["findings"]
        self.sentences.append(f"The model was fitted to {log.name}.")
        if TODAY not in scenario.plans:
            self.has_a_roster = False
            self.doubts.append(NO_ROSTER_IN_LOG)
            return scenario
        if fit["calibration"]:
            self._note_a_calibration(fit["calibration"], scenario)
        else:
            scenario = self.calibrated(scenario)
            write_atomically(folder / FITTED, rewritten(folder / FITTED, scenario.as_written()))
        self._note(
            self._checkpoints.once(
                "validation", lambda: self._validation(export(), name), leaves=VALIDATION_PAGE
            )
        )
        return scenario

    def _fit(self, export: Export, name: str, overrides: Mapping[str, Any]) -> dict[str, Any]:
        """It is calibrated too, unless the log or the `overrides` rule out its own days."""
        found = estimate(_with_its_own_notes(export), self._progress)
        scenario = load_scenario(scenario_data(found, name), overrides)
        given = {part for key in overrides for part in key.split(".")}

        def replayed() -> Outcome:
            real = RealDays(export, scenario, found.staffing.worked)
            plain = not given.isdisjoint(_PACE)
            return on_its_own_days(found, scenario, real, self._jobs, self._progress, plain=plain)

        calibration = None
        if (
            TODAY in scenario.plans
            and "mean_wait_min" in found.observed
            and "observed" not in given
        ):
            scenario, calibration = _attempt(replayed, scenario)
        files = self._checkpoints.folder / FITTED, self._checkpoints.folder / FIT_PAGE
        fit = fit_of(found, scenario, files)
        return {
            "text": files[0].read_text(encoding="utf-8"),
            # The scenario holds the assumptions that stand.
            "alerts": [each.model_dump() for each in fit.alerts if each.kind != ASSUMPTION],
            "findings": fit.findings,
            "calibration": calibration,
        }

    def calibrated(self, scenario: Scenario) -> Scenario:
        """On usual days, unless it has no observed wait, or gives what was observed already."""
        if not (observed := scenario.observed) or not (wait := observed.mean_wait_min):
            self.doubts.append(NOT_CALIBRATED)
            return scenario
        is_measured = observed.response_to_load is None or observed.speed_up_interval
        usual = wait * (observed.usual_wait_ratio or 1)
        if is_measured and (own := self._wait_if_it_matches(scenario, usual)):
            self.sentences += [
                f"The model gives a mean wait of {own:.0f} min, and {wait:.0f} was observed.",
                *islice(about_the_pace(scenario), 1),
            ]
            self.wait = usual
            return scenario

        def on_usual_days() -> Outcome:
            found = calibrate(scenario, jobs=self._jobs, progress=self._progress)
            alerts = [each for each in found.alerts if each.plan is None]
            return Outcome(found.scenario, found.findings, alerts)

        def stored() -> dict[str, Any]:
            own, step = _attempt(on_usual_days, scenario)
            return step | {"text": to_yaml(own.as_written())}

        if object_names(scenario):  # only their own program can supply those, so it is not stored
            scenario, step = _attempt(on_usual_days, scenario)
        else:
            step = self._checkpoints.once("calibration", stored)
            scenario = load_scenario(parse_value(step["text"]))
        self._note_a_calibration(step, scenario)
        return scenario

    def _note_a_calibration(self, step: Mapping[str, Any], scenario: Scenario) -> None:
        if step["worked"] and scenario.observed and (wait := scenario.observed.mean_wait_min):
            self.wait = wait * (scenario.observed.usual_wait_ratio or 1)
            self.sentences.append(f"It is calibrated to the observed mean wait of {wait:.0f} min.")
            if abs(self.wait / wait - 1) > _MATCHES:
                self.sentences.append(f"On usual days and shifts that is {self.wait:.0f} min.")
        self._note(step)

    def _wait_if_it_matches(self, scenario: Scenario, observed: float) -> float | None:
        def simulated() -> list[float]:
            run = evaluate(scenario, engine="compiled", jobs=self._jobs, progress=self._progress)
            return list(next(iter(figures_of(run.summary).values()))[WAIT][:3])

        is_kept = not object_names(scenario)
        wait = Interval(*(self._checkpoints.once("wait", simulated) if is_kept else simulated()))
        return wait.mean if is_near(wait, observed, _MATCHES) else None

    def _validation(self, export: Export, name: str) -> dict[str, Any]:
        page = self._checkpoints.folder / VALIDATION_PAGE
        try:
            found = validation_of(export, "last", name, page, self._jobs, self._progress)
        except InputError as error:
            reason = TERMINAL.reason(error.findings[0])
            return {"sentences": [f"It could not be tested on held-out weeks: {reason}"]}
        return {
            "sentences": [f"Tested on weeks that it had not seen, it {score(found.checks)}."],
            "doubts": [each.model_dump() for each in doubts(found.table, found.checks)],
            "details": {
                "verdict": [found.method, *found.sentences],
                "charts": [chart.as_data() for chart in validation_charts(found.table)],
            },
        }

    def _note(self, step: Mapping[str, Any]) -> None:
        self.sentences += step.get("sentences", [])
        kinds = {each.kind for each in self.doubts}  # the test may repeat what calibration found
        found = map(Finding.model_validate, step.get("doubts", []))
        self.doubts += [each for each in found if each.kind not in kinds]
        self.details |= step.get("details", {})


def _attempt(
    calibration: Callable[[], Outcome], scenario: Scenario
) -> tuple[Scenario, dict[str, Any]]:
    """The calibrated scenario, or the same one if that fails; and the step's data."""
    try:
        found = calibration()
    except InputError as error:
        fault = error.findings[0].after("The model could not be calibrated:")
        doubt = fault.but(level="danger", kind=FAILED_CALIBRATION, file=None)
        return scenario, {"worked": False, "doubts": [doubt.model_dump()]}
    alerts = [each.model_dump() for each in found.alerts]
    return found.scenario, {"worked": True, "sentences": found.sentences[:1], "doubts": alerts}


def _with_its_own_notes(export: Export) -> Export:
    """A fit adds to them, and the validation fits again."""
    return replace(export, notes=deepcopy(export.notes))

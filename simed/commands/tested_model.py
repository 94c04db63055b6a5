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
from simed.data.fitting.real_days import TODAY, RealDays
from simed.data.reading.export import Export
from simed.data.reading.notes import ASSUMPTION
from simed.data.validating.verdict import doubts, score, validation_charts
from simed.decisions.recommending.checkpoints import Checkpoints
from simed.errors import InputError
from simed.experiment.calibrating.outcome import Outcome, about_the_pace, calibrated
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
_PACE = ("speed_up", "productivity_by_hour", "productivity_daily_cv")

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
        if TODAY not in scenario.plans:
            self.has_a_roster = False
            self.doubts.append(NO_ROSTER_IN_LOG)
            return scenario
        given = {key.partition(".")[0] for key in overrides}

        def on_its_own_days() -> Outcome:
            days = export().coverage.days
            replay = RealDays(export(), scenario).replay(scenario, days, self._jobs)
            return calibrated(replay, self._progress, plain=not given.isdisjoint(_PACE))

        if "observed" in given or not (scenario.observed and scenario.observed.mean_wait_min):
            scenario = self.calibrated(scenario)
        else:
            scenario = self._calibrated_by(on_its_own_days, scenario)
        write_atomically(folder / FITTED, rewritten(folder / FITTED, scenario.as_written()))
        self._note(
            self._checkpoints.once(
                "validation", lambda: self._validation(export(), name), leaves=VALIDATION_PAGE
            )
        )
        return scenario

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

        return self._calibrated_by(on_usual_days, scenario)

    def _calibrated_by(self, calibration: Callable[[], Outcome], scenario: Scenario) -> Scenario:
        made: list[Scenario] = []

        def step() -> dict[str, Any]:
            try:
                found = calibration()
            except InputError as error:
                fault = error.findings[0].after("The model could not be calibrated:")
                return {
                    "doubts": [
                        fault.but(level="danger", kind=FAILED_CALIBRATION, file=None).model_dump()
                    ]
                }
            made.append(found.scenario)
            return {
                "text": to_yaml(found.scenario.as_written()),
                "sentences": found.sentences[:1],
                "doubts": [each.model_dump() for each in found.alerts],
            }

        # Only their own program can supply plugin objects, so such a scenario is not read back.
        found = step() if object_names(scenario) else self._checkpoints.once("calibration", step)
        if "text" in found:
            scenario = made[0] if made else load_scenario(parse_value(found["text"]))
            assert scenario.observed
            wait, ratio = scenario.observed.mean_wait_min or 0, scenario.observed.usual_wait_ratio
            self.wait = wait * (ratio or 1)
            self.sentences.append(f"It is calibrated to the observed mean wait of {wait:.0f} min.")
            if abs(self.wait / wait - 1) > _MATCHES:
                self.sentences.append(f"On usual days and shifts that is {self.wait:.0f} min.")
        self._note(found)
        return scenario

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
            "sentences": [f"On weeks that it had not seen, it {score(found.checks)}."],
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


def _with_its_own_notes(export: Export) -> Export:
    """A fit adds to them, and the validation fits again."""
    return replace(export, notes=deepcopy(export.notes))

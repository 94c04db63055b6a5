"""A fitted scenario, matched to the log that it came from."""

from simed.data.fitting.estimates import Estimates
from simed.data.fitting.provider_keys import provider_keys
from simed.data.fitting.real_days import RealDays
from simed.data.fitting.staffing import allowing_for_the_pace
from simed.data.reading.notes import ASSUMPTION
from simed.experiment.calibrating.outcome import UNCALIBRATED, Outcome, calibrated
from simed.experiment.calibrating.unknowns import can_change_pace
from simed.findings import note
from simed.progress import Progress
from simed.scenario.dotted import look_up
from simed.scenario.scenario import Scenario

_BY_THE_CLOCK: dict[str, object] = {"productivity_by_start": {}, "productivity_by_hour": None}


def on_its_own_days(
    found: Estimates,
    scenario: Scenario,
    real: RealDays,
    jobs: int,
    progress: Progress,
    *,
    plain: bool = False,
) -> Outcome:
    """Calibrate on a replay of the fitted days, and bring what was `found` up to date.

    The curves were measured as if the pace were fixed. Evening shifts then look fast if the queue
    is long in the evening, and a solver would crowd shifts there. So once the speed-up is known
    they are measured again, and if that changes them the model is calibrated again.

    Args:
        found: The estimates that made the `scenario`.
        scenario: The model.
        real: The log's days.
        jobs: How many threads to use.
        progress: Told of each simulation.
        plain: Leave the curves and the pace as they are.
    """
    days = found.export.coverage.days
    outcome = calibrated(real.replay(scenario, days, jobs), progress, plain=plain)
    if (before := found.staffing.speeds) and can_change_pace(scenario) and not plain:
        staffing = allowing_for_the_pace(found.staffing, outcome.scenario.speed_up)
        assert staffing.speeds
        if staffing.speeds.by_hour or staffing.speeds.by_start != before.by_start:
            found.staffing, keys = staffing, [*scenario.productivity_models(), *_BY_THE_CLOCK]
            measured = _BY_THE_CLOCK | provider_keys(found, found.export.request.productivity)
            scenario = scenario.with_values({key: look_up(measured, key) for key in keys})
            outcome = calibrated(real.replay(scenario, days, jobs), progress)
    found.about_the_pace = outcome.sentences
    found.notes.findings.remove(note(ASSUMPTION, UNCALIBRATED))
    return outcome

"""More freedom never gives a worse option.

Every roster with one move is also one with at most two, but each is found by its own search, and
"retime all" on a simpler queue. So one that gains no more than a narrower one is left out.
"""

from simed.decisions.recommending.candidates import OptionFinder
from simed.experiment.precision import replicate
from simed.experiment.replications import Experiment
from simed.model.streams import Draws
from simed.progress import Progress
from simed.results.option_kinds import KINDS
from simed.results.wording import WAIT
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import Solutions, solve_plans


def leave_out_the_outdone(
    options: OptionFinder, solved: Solutions, jobs: int, progress: Progress
) -> None:
    """They meet the patients of the reported run, so its table shows the same order."""
    today = options.today
    ever_freer = {
        name: own.plan for name, own in options.found.items() if KINDS[own.kind].is_nested
    }
    if not ever_freer:
        return
    scenario = today.with_plans(ever_freer)
    context = Context.of(scenario, jobs, progress)
    plans = solve_plans(scenario.recipes, context, solved)
    runs = replicate(
        Experiment.of(plans, context, "compiled", Draws.REPORTED), scenario.simulation, jobs=jobs
    )
    waits, best = {name: own.means()[WAIT] for name, own in runs.tallies.items()}, today.name
    for name in ever_freer:
        if waits[name] >= waits[best]:
            del options.found[name]
            options.left_out[name] = f"it found nothing better than '{best}'"
        else:
            best = name

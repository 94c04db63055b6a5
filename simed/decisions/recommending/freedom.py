"""More freedom never gives a worse option.

Every roster with one move is also one with at most two, but each is found by its own search, and
"retime all" on a simpler queue. So the rosters are pooled. Each is named for the moves that it
really makes, and is kept only if it beats every roster with fewer.
"""

from dataclasses import replace

from simed.decisions.recommending.candidates import MOVES, OptionFinder
from simed.experiment.precision import replicate
from simed.experiment.replications import Experiment
from simed.model.shift_changes import edits
from simed.model.streams import Draws
from simed.progress import Progress
from simed.results.option_kinds import KINDS
from simed.results.wording import WAIT
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import Solutions, solve_plans


def pool_the_moves(options: OptionFinder, solved: Solutions, jobs: int, progress: Progress) -> None:
    """They meet the patients of the reported run, so its table shows the same order."""
    today = options.today
    tried = {name: own for name, own in options.found.items() if KINDS[own.kind].is_nested}
    if not tried:
        return
    scenario = today.with_plans({name: own.plan for name, own in tried.items()})
    context = Context.of(scenario, jobs, progress)
    plans = solve_plans(scenario.recipes, context, solved)
    runs = Experiment.of(plans, context, "compiled", Draws.REPORTED)
    replicate(runs, scenario.simulation, jobs=jobs)
    waits = {name: tally.means()[WAIT] for name, tally in runs.tallies.items()}
    moves = {name: len(edits(today.roster, plans[name].plan.roster)) for name in tried}
    kept, best, shortest = {}, today.name, waits[today.name]
    for name in sorted(tried, key=lambda name: (moves[name], waits[name])):
        own = tried[name]
        if moves[name] and waits[name] < shortest:
            best, shortest = MOVES.get(moves[name], name), waits[name]
            kept[best] = replace(own, kind="move", note="") if moves[name] in MOVES else own
        options.left_out[name] = f"it found nothing better than '{best}'"
    others = {name: own for name, own in options.found.items() if name not in tried}
    options.found.clear()
    for name, own in kept.items():
        options.left_out.pop(name, None)
        options.add(name, own)
    options.found |= others

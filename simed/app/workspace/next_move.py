"""The one move that would most shorten a draft's waits."""

from dataclasses import replace

from simed.app.workspace.comparison import change_in_a_sentence
from simed.app.workspace.drafts import Draft, plan_of
from simed.decisions.recommending.preferences import Terms
from simed.decisions.recommending.today import Today
from simed.errors import InputError
from simed.experiment.evaluation import solve_and_simulate
from simed.experiment.pinning import pinned
from simed.model.roster import make_roster
from simed.model.shift_blocks import written
from simed.progress import Progress
from simed.prose import capitalised
from simed.results import wording
from simed.results.losers import Losers
from simed.scenario.scenario import Scenario, load_scenario
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import solve_plans

_NOW, _MOVED = "as it is", "moved"


def best_next_move(scenario: Scenario, draft: Draft, progress: Progress) -> tuple[Draft, str]:
    """The draft after it, and a sentence. The sampled queue proposes, and the simulation judges."""
    if len(draft.locked) >= len(draft.shifts):
        raise InputError("Every shift is locked. Unlock one.")
    data = {
        key: each for key, each in scenario.as_written().items() if key not in ("sweep", "search")
    }
    alone = pinned(load_scenario(data | {"plans": {_NOW: plan_of(draft)}}), progress=progress)
    today = Today(alone, Terms())
    kept = written(make_roster(draft.locked))["shifts"] or None
    proposing = today.with_plans({_MOVED: {"schedule": today.schedule(max_moves=1, keep=kept)}})
    recipes = {name: each._replace(policies=()) for name, each in proposing.recipes.items()}
    roster = solve_plans(recipes, Context.of(proposing, 1, progress))[_MOVED].plan.roster
    within = f"to a start in {', '.join(today.allowed_starts)}"
    nothing = f"No move of one unlocked shift {within} clearly shortens the wait."
    if roster == today.roster:
        return draft, nothing
    both = today.with_plans({_MOVED: today.plan | {"schedule": written(roster)}})
    results = solve_and_simulate(both, engine="compiled", progress=progress)
    figures = wording.figures_of(results.summary)
    if (wait := figures[_MOVED][wording.WAIT]).change >= 0:
        return draft, nothing
    change, losers = change_in_a_sentence(today.roster, roster), Losers(results, figures, _MOVED)
    if unfairness := losers.unfairness():
        return draft, f"The best move was not made: {change} {unfairness}"
    gain = capitalised(wording.change(wording.WAIT, wait))
    return replace(draft, shifts=roster), f"{change} {gain}. {losers.in_words()}".strip()

"""What each further move of a shift gains: the rows of `moves.parquet`."""

from collections.abc import Iterator, Mapping
from typing import Any

from simed.engines.draws import Setup
from simed.experiment.replications import Experiment
from simed.model.plan import Plan
from simed.progress import Progress
from simed.scenario.solving.plans import SolvedPlan
from simed.statistics import interval

_MOST_REPLICATIONS, _MOST_IN_SIMPY = 100, 5


def moves_rows(
    plans: Mapping[str, SolvedPlan], run: Experiment, jobs: int, progress: Progress
) -> Iterator[dict[str, Any]]:
    """Each roster meets the run's own patients, with no policy acting."""
    for name, plan in plans.items():
        if not (moves := plan.schedule.moves):
            continue
        rosters = list(dict.fromkeys([moves.before, *moves.rosters.values()]))
        setups = {
            str(place): Setup(Plan(roster), plan.recipe.department, run.horizon)
            for place, roster in enumerate(rosters)
        }
        experiment = Experiment(setups, seed=run.seed, engine="compiled", draws=run.draws)
        is_slow = experiment.tallies["0"].engine == "simpy"
        experiment.replicate(
            min(run.replications, _MOST_IN_SIMPY if is_slow else _MOST_REPLICATIONS),
            jobs=jobs,
            progress=lambda _, done, status: progress("Simulating fewer moves", done, status),
        )
        values = [tally.metrics()[moves.metric] for tally in experiment.tallies.values()]
        for count, roster in moves.rosters.items():
            own = values[rosters.index(roster)]
            differences = interval(own - values[0])
            yield {
                "plan": name,
                "moves": count,
                "metric": moves.metric,
                "mean": interval(own).mean,
                **dict(zip(("diff", "diff_low", "diff_high"), differences, strict=True)),
                "changes": moves.changes[count],
            }

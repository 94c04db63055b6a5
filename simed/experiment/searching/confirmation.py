"""The results of a search: its chosen trial, run again on patients that it has not met."""

import json
from copy import deepcopy
from typing import Any

from simed.experiment.cautions.observed_wait import NOT_CALIBRATED, against_the_observed
from simed.experiment.evaluation import solve_and_simulate
from simed.experiment.patients import patient_sink
from simed.experiment.precision import replicate
from simed.experiment.replications import Experiment
from simed.experiment.searching.choosing import rank, screen, trials_table, untried
from simed.experiment.searching.evaluator import Evaluator
from simed.fingerprints import storable
from simed.model.shift_blocks import written
from simed.model.streams import Draws
from simed.results import search_summary, wording
from simed.results.columns import COLUMNS
from simed.results.manifest import SearchFacts
from simed.results.results import Results
from simed.results.store import BEST, PATIENTS, Store
from simed.scenario import dotted
from simed.scenario.scenario import Scenario
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import Solutions, needed_for, solve_plans
from simed.scenario.solving.searches import SearchMethod, Trial
from simed.scenario.variations import variation
from simed.scenario.yaml_text import to_yaml


def confirm(
    method: SearchMethod,
    whole: frozenset[str],
    trials: list[Trial],
    evaluate: Evaluator,
    store: Store,
    patients: bool,
) -> Results:
    """Choose a trial on a second range of replications, and report it on a third."""
    ranking = rank(method, trials)
    chosen, confirmed = screen(method, trials, ranking, evaluate)
    best = variation(evaluate.scenario, trials[chosen].values, "search")
    with patient_sink(store.drafts / PATIENTS, best, patients) as sink:
        results = solve_and_simulate(
            best,
            engine="simpy" if evaluate.engine == "simpy" else "auto",
            jobs=evaluate.jobs,
            progress=evaluate.progress,
            solved=evaluate.solved,
            on_visits=sink,
            draws=Draws.AFTER_A_SEARCH,
        )
    _judge_today_as_written(results, best, evaluate)
    figures = wording.figures_of(results.summary)[evaluate.plan]
    means = {metric: figure.mean for metric, figure in figures.items()}
    is_overloaded = results.manifest.plans[evaluate.plan].load >= 1
    is_unsafe = wording.is_unsafe(evaluate.plan, results.manifest)
    is_at_fault = bool(trials[chosen].fault) and (is_overloaded or is_unsafe)
    in_search = confirmed.get(chosen, False)
    in_report = not (method.miss(means) or means["unseen"] or is_at_fault)
    results.manifest.kind = "search"
    results.manifest.search = SearchFacts(
        plan=evaluate.plan,
        minimize=method.minimize,
        at_most=method.at_most,
        at_least=method.at_least,
        met=in_search and in_report,
        met_in_part=None if in_search == in_report else "search" if in_search else "report",
        trial=chosen,
        values=json.loads(json.dumps(trials[chosen].values, default=storable)),
        untried=untried(method, whole, trials, chosen) if in_search else {},
    )
    tables = {name: results.table(name) for name in COLUMNS}
    tables["trials"] = trials_table(method, trials, ranking, confirmed, chosen)
    results = Results(results.manifest, tables)
    header = search_summary.search_answer(results)[0]
    text = to_yaml(_repeatable(best, evaluate.solved), header=header)
    (store.drafts / BEST).write_text(text, encoding="utf-8")
    return results


def _judge_today_as_written(results: Results, best: Scenario, evaluate: Evaluator) -> None:
    """The observed wait is not that of a baseline that the search has changed."""
    scenario, today = evaluate.scenario, next(iter(evaluate.scenario.plans))
    recipes = needed_for(today, scenario.recipes)
    if not scenario.observed or recipes == {name: best.recipes.get(name) for name in recipes}:
        return
    context = Context.of(scenario, evaluate.jobs, evaluate.progress)
    plans = {today: solve_plans(recipes, context, evaluate.solved)[today]}
    experiment = Experiment.of(plans, context, "compiled", Draws.REPORTED)
    tally = replicate(experiment, scenario.simulation, jobs=evaluate.jobs).tallies[today]
    others = [each for each in results.manifest.warnings if each.kind != NOT_CALIBRATED.kind]
    results.manifest.warnings = [*others, *against_the_observed(tally, scenario.observed)]


def _repeatable(best: Scenario, solved: Solutions) -> dict[str, Any]:
    """The scenario as written, but with the shifts of any solver that was stopped early."""
    data = {key: value for key, value in deepcopy(best.as_written()).items() if value is not None}
    for name, plan in solve_plans(best.recipes, Context.of(best), solved).items():
        if not plan.schedule.repeatable:
            dotted.assign(data, f"plans.{name}.schedule", written(plan.plan.roster))
    return data

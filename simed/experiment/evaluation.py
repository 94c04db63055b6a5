"""From a scenario to its results, in memory."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from datetime import date
from typing import Any

from simed.engines.choice import Engine
from simed.experiment.bed_limit import share_of_wait_for_beds
from simed.experiment.capacity import provider_load
from simed.experiment.cautions.diagnostics import cautions_about
from simed.experiment.cautions.observed_wait import against_the_observed
from simed.experiment.cautions.shift_lengths import length_cautions
from simed.experiment.cautions.shift_starts import start_cautions
from simed.experiment.cautions.split_shifts import split_cautions
from simed.experiment.moves import moves_rows
from simed.experiment.precision import replicate, shortfall
from simed.experiment.replications import Experiment, VisitSink
from simed.experiment.tables import tabulate
from simed.findings import Finding, caution, note
from simed.fingerprints import storable
from simed.model.control import Controller
from simed.model.department import Department
from simed.model.productivity import mean_counts, work_by_clock_hour
from simed.model.roster import Roster
from simed.model.steps.task import unpriced_hours
from simed.model.streams import Draws
from simed.model.thresholds import ThresholdTable
from simed.options import Plugin
from simed.progress import Progress, silent
from simed.results.columns import make_table
from simed.results.manifest import Manifest, PlanFacts, PolicyFacts, versions
from simed.results.results import Results
from simed.scenario.passwords import without_passwords
from simed.scenario.plugin_objects import object_names
from simed.scenario.scenario import Scenario, misread_shifts
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import Solutions, SolvedPlan, solve_plans


def solve_and_simulate(
    scenario: Scenario,
    *,
    engine: Engine,
    jobs: int = 1,
    progress: Progress = silent,
    solved: Solutions | None = None,
    on_visits: VisitSink | None = None,
    draws: Draws = Draws.REPORTED,
    with_moves: bool = True,
) -> Results:
    """`with_moves` also simulates the rosters that move fewer shifts than a solver's did."""
    context = Context.of(scenario, jobs, progress)
    with scenario.placing_errors():
        plans = solve_plans(scenario.recipes, context, solved)
    experiment = Experiment.of(plans, context, engine, draws)
    replicate(experiment, scenario.simulation, jobs=jobs, progress=progress, on_visits=on_visits)
    cautions = [
        *misread_shifts(scenario),
        *cautions_about(experiment),
        *against_the_observed(next(iter(experiment.tallies.values())), scenario.observed),
        *shortfall(experiment, scenario.simulation.precision),
        *split_cautions(plans),
        *length_cautions(experiment),
        *start_cautions(experiment),
        *_plan_cautions(plans, experiment, engine),
    ]
    facts = {
        name: _facts(plan, experiment, name, scenario.plans[name].changes, jobs)
        for name, plan in plans.items()
    }
    manifest = Manifest(
        name=scenario.name,
        made_on=date.today(),
        scenario=without_passwords(scenario.resolved()),
        engine=engine,
        versions=versions(),
        cycle_hours=experiment.cycle,
        replications=experiment.replications,
        plans=facts,
        warnings=cautions,
        assumptions=assumptions_of(scenario),
    )
    moves = list(moves_rows(plans, experiment, jobs, progress)) if with_moves else []
    return Results(manifest, tabulate(experiment, plans) | {"moves": make_table("moves", moves)})


def _facts(
    plan: SolvedPlan, experiment: Experiment, name: str, changes: Mapping[str, Any], jobs: int
) -> PlanFacts:
    tally, solutions = experiment.tallies[name], [each for _, each in plan.solutions()]
    change = " ".join(each.change for each in solutions if each.change)
    notes = [text for each in solutions for text in each.notes if text != each.change]
    policies = [
        policy_facts(method, solution.answer, plan.plan.roster, plan.recipe.department)
        for method, solution in zip(plan.policy_names(), plan.policies, strict=True)
    ]
    return PlanFacts(
        engine="simpy" if tally.engine == "simpy" else "compiled",
        checked=tally.engine == "auto",
        load=min(provider_load(tally).share, 1e9),
        policies=policies,
        change=change,
        notes=[*filter(None, [change]), *notes],
        changes=json.loads(json.dumps(changes, default=storable)),
        unpriced_hours=unpriced_hours(plan.recipe.department),
        assessment=tally.setup.step_names[tally.setup.assessment],
        wait_for_beds=share_of_wait_for_beds(tally, experiment, jobs),
    )


def policy_facts(
    method: str, controller: Controller, roster: Roster, department: Department
) -> PolicyFacts:
    extension, surge, model = controller.extension, controller.surge, department.productivity_of
    facts = PolicyFacts(
        method=method,
        extension=asdict(extension) if extension else None,
        surge=asdict(surge) if surge else None,
    )
    if isinstance(controller, ThresholdTable):
        cycle = len(controller.choices)
        facts.cycle_hours, facts.depth = cycle, controller.depth
        if extension:
            offers = extension.offers(roster, model)[:cycle]
            facts.offers = [[roster[index].label for index in offered] for offered in offers]
        if surge:
            called = surge.shift(12)
            pace = model(called).pace(called.hours)
            work = work_by_clock_hour(pace, called.hours, called.start_hour)
            facts.surge_counts = mean_counts(model(called), called.hours, work).tolist()
            capacity = department.capacity(roster).reshape(-1, cycle)
            facts.rostered_capacity = capacity.mean(axis=0).tolist()
    return facts


def _plan_cautions(
    plans: Mapping[str, SolvedPlan], experiment: Experiment, engine: Engine
) -> Iterator[Finding]:
    for name, plan in plans.items():
        for _, solution in plan.solutions():
            for sentence in solution.warnings:
                yield Finding.of(sentence, kind="solver", plan=name)
            for sentence in solution.caveats:
                yield Finding.of(sentence, kind="solver", plan=name, level="note")
        for sentence in _about_lengths(plan):
            yield Finding.of(sentence, kind="productivity", plan=name)
        flexible = filter(None, [plan.plan.extension, plan.plan.surge])
        if not plan.recipe.department.has_costs and any(t.cost_factor != 1 for t in flexible):
            says = "The price of a flexible hour changes nothing, as no provider has a cost."
            mend = "Add {key:providers.physician.cost_per_hour}."
            yield caution("cost factor", says, mend).but(plan=name)
        if engine == "compiled" and experiment.tallies[name].engine != engine:
            yield note(
                "engine",
                "It ran in the SimPy engine: the compiled one runs only the built-in steps and "
                "threshold tables.",
            ).but(plan=name)


def _about_lengths(solved: SolvedPlan) -> list[str]:
    plan, providers = solved.plan, solved.recipe.department.providers
    lengths = {(shift.hours, shift.provider) for shift in plan.roster}
    if plan.extension:
        lengths |= {(hours + plan.extension.extra_hours, provider) for hours, provider in lengths}
    if plan.surge:
        lengths.add((plan.surge.shift_hours, plan.surge.provider))
    found = (providers[name].productivity.cautions(hours) for hours, name in sorted(lengths))
    return list(dict.fromkeys(text for texts in found for text in texts))


def assumptions_of(scenario: Scenario) -> list[str]:
    plugins: list[Plugin | None] = []
    for department, schedule, policies in scenario.recipes.values():
        plugins += [department.arrivals, *(p.productivity for p in department.providers.values())]
        plugins += [department.patience, *department.pathway, schedule, *policies]
    stated = [text for plugin in plugins if plugin for text in plugin.assumptions()]
    if any(recipe.department.overtime for recipe in scenario.recipes.values()):
        stated.append("In overtime, a provider works at the mean pace of their shift.")
    if names := object_names(scenario):
        stated.append(
            f"These results rest on Python code that is not stored with them: {', '.join(names)}. "
            "Keep the program that ran them."
        )
    return list(dict.fromkeys([*scenario.assumptions, *stated]))

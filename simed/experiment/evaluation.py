"""From a scenario to its results, in memory."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

from simed.engines.choice import Engine
from simed.experiment.capacity import load
from simed.experiment.diagnostics import cautions_about
from simed.experiment.precision import replicate, shortfall
from simed.experiment.replications import Experiment, VisitSink
from simed.experiment.shift_lengths import length_cautions
from simed.experiment.tables import tabulate
from simed.model.control import Controller
from simed.model.department import Department
from simed.model.productivity import mean_counts
from simed.model.roster import Roster
from simed.model.streams import Draws
from simed.model.thresholds import ThresholdTable
from simed.options import Plugin
from simed.planning.methods import Context
from simed.planning.solving import Solved, SolvedPlan, solve_plans
from simed.progress import Progress, silent
from simed.results.manifest import Caution, Manifest, PlanFacts, PolicyFacts, versions
from simed.results.results import Results
from simed.scenario.passwords import without_passwords
from simed.scenario.plugin_objects import object_names
from simed.scenario.scenario import Scenario


def context_of(scenario: Scenario, jobs: int = 1, progress: Progress = silent) -> Context:
    return Context(
        department=scenario.department,
        horizon=scenario.simulation.horizon,
        seed=scenario.simulation.seed,
        jobs=jobs,
        progress=progress,
    )


def solve_and_simulate(
    scenario: Scenario,
    *,
    engine: Engine,
    jobs: int = 1,
    progress: Progress = silent,
    solved: Solved | None = None,
    on_visits: VisitSink | None = None,
    draws: Draws = Draws.REPORTED,
) -> Results:
    context = context_of(scenario, jobs, progress)
    with scenario.placing_errors():
        plans = solve_plans(scenario.recipes, context, solved)
    experiment = Experiment.of({n: each.plan for n, each in plans.items()}, context, engine, draws)
    replicate(experiment, scenario.simulation, jobs=jobs, progress=progress, on_visits=on_visits)
    cautions = [*cautions_about(experiment), *shortfall(experiment, scenario.simulation.precision)]
    manifest = Manifest(
        name=scenario.name,
        scenario=without_passwords(scenario.resolved()),
        engine=engine,
        versions=versions(),
        cycle_hours=experiment.cycle,
        replications=experiment.replications,
        plans={name: _facts(plan, experiment, name) for name, plan in plans.items()},
        warnings=[
            *(Caution(plan=p, kind="shift", message=m) for p, m in scenario.misreadings()),
            *cautions,
            *length_cautions(experiment),
            *_plan_cautions(plans, experiment, engine),
        ],
        assumptions=_assumptions(scenario),
    )
    return Results(manifest, tabulate(experiment, plans))


def _facts(plan: SolvedPlan, experiment: Experiment, name: str) -> PlanFacts:
    tally = experiment.tallies[name]
    policies = [
        _policy_facts(method, solution.answer, plan.plan.roster, experiment.department)
        for method, solution in zip(plan.policy_names(), plan.policies, strict=True)
    ]
    return PlanFacts(engine=tally.engine, load=min(load(tally), 1e9), policies=policies)


def _policy_facts(
    method: str, controller: Controller, roster: Roster, department: Department
) -> PolicyFacts:
    extension, surge, model = controller.extension, controller.surge, department.productivity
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
            facts.offers = [[roster[index].span for index in offered] for offered in offers]
        if surge:
            facts.surge_counts = mean_counts(model, surge.shift_hours).tolist()
            capacity = department.capacity(roster).reshape(-1, cycle)
            facts.rostered_capacity = capacity.mean(axis=0).tolist()
    return facts


def _plan_cautions(
    plans: Mapping[str, SolvedPlan], experiment: Experiment, engine: Engine
) -> Iterator[Caution]:
    for name, plan in plans.items():
        for _, solution in plan.solutions():
            for message in solution.warnings:
                yield Caution(plan=name, kind="solver", message=message)
        for message in _about_lengths(plan, experiment.department):
            yield Caution(plan=name, kind="productivity", message=message)
        if experiment.tallies[name].engine != engine:
            message = "It ran in the SimPy engine: the compiled one runs only threshold tables."
            yield Caution(plan=name, kind="engine", message=message)


def _about_lengths(solved: SolvedPlan, department: Department) -> list[str]:
    plan = solved.plan
    lengths = {shift.hours for shift in plan.roster}
    if plan.extension:
        lengths |= {hours + plan.extension.extra_hours for hours in lengths}
    if plan.surge:
        lengths.add(plan.surge.shift_hours)
    return [text for hours in sorted(lengths) for text in department.productivity.cautions(hours)]


def _assumptions(scenario: Scenario) -> list[str]:
    plugins: list[Plugin | None] = [scenario.arrivals, scenario.productivity, scenario.patience]
    for plan in scenario.plans.values():
        plugins += [plan.schedule, *plan.policies]
    stated = [text for plugin in plugins if plugin for text in plugin.assumptions()]
    if names := object_names(scenario):
        stated.append(
            f"These results rest on Python code that is not stored with them: {', '.join(names)}. "
            "Keep the program that ran them."
        )
    return list(dict.fromkeys([*scenario.assumptions, *stated]))

"""From an export or a scenario to a few changes that are worth making."""

import math
import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from simed.commands import output
from simed.commands.logs import in_use, takes_log_options
from simed.commands.output import OPTIONS as OPTIONS
from simed.commands.search import search
from simed.commands.tested_model import FIT_PAGE, FITTED, VALIDATION_PAGE, TestedModel
from simed.decisions.recommending import target as targets
from simed.decisions.recommending.candidates import OptionFinder
from simed.decisions.recommending.checkpoints import Checkpoints
from simed.decisions.recommending.freedom import pool_the_moves
from simed.decisions.recommending.gains import Reruns, rough_figures
from simed.decisions.recommending.preferences import Terms, terms_of
from simed.decisions.recommending.today import Today, fingerprint_of_today
from simed.decisions.recommending.verdicts import Judge
from simed.errors import InputError, refusal
from simed.experiment.cautions.observed_wait import NOT_CALIBRATED
from simed.experiment.evaluation import solve_and_simulate
from simed.experiment.pinning import pinned
from simed.experiment.solution_store import SolutionStore
from simed.files import PathLike, file_hash, user_path
from simed.progress import Progress, silent
from simed.results.columns import COLUMNS, RECOMMENDATION_COLUMNS, make_table
from simed.results.manifest import RecommendationFacts
from simed.results.results import Results, load_results
from simed.results.wording import WAIT
from simed.scenario.passwords import without_passwords
from simed.scenario.scenario import Scenario, ScenarioLike, load_scenario, misread_shifts
from simed.scenario.solving.methods import Context
from simed.scenario.solving.plans import Solutions, solve_plans
from simed.scenario.yaml_text import to_yaml

_FEWEST_REPLICATIONS = 10


@takes_log_options
def recommend(
    source: ScenarioLike,
    *,
    out: PathLike | None = None,
    target: Mapping[str, float | str] | Sequence[str] | None = None,
    budget: float | str | None = None,
    allowed_starts: Sequence[str] | None = None,
    lengths: Sequence[float] | str | None = None,
    keep: Sequence[str] | str | None = None,
    cost_factor: float = 1.5,
    response_rate: float | str = 0.3,
    worth: float = 5.0,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    progress: Progress = silent,
    **log_options: Any,
) -> Results:
    """Build the changes that a department could make, compare them, and recommend up to three.

    It writes a results folder, with `options` and `gains` among its tables. If it is
    interrupted, the same call goes on from the last finished step.

    Args:
        source: A log of visits, as for `fit`; or a scenario, whose first plan is today's. A file
            is a scenario if its name ends in .yaml or .yml.
        out: The results folder. The default is under `results/`.
        target: Limits on metrics, such as `{"p90_wait_min": 120}`. It then also searches for the
            cheapest plan that meets them.
        budget: The most that a day may cost or, with no costs, its rostered hours. It then also
            searches for the plan with the shortest wait.
        allowed_starts: Times and spans in which a shift may newly start. The default is
            "06:00-00:00".
        lengths: The hours that a new shift may last. By default lengths stay as they are.
        keep: Shifts that no option may change, such as "23:00-07:00" or "10:00-20:00 (pa)".
        cost_factor: The price of a flexible hour, against a rostered one.
        response_rate: The share of calls that are answered.
        worth: The hours of waiting that the price of one rostered hour must save, for an option
            that costs more to be recommended.
        overrides: New values for the scenario, by dotted key.
        jobs: How many cores to use. The default is all of them.
        scheduler: The address of a Dask cluster to use.
        force: Replace what is in the folder, and reuse none of it.
        progress: Called with a task, the share done and a status.
        **log_options: Any of `fit`'s for reading a log, such as `roster` or `seen`.

    Example:
        >>> results = simed.recommend("scenarios/urgent-care.yaml", out="results/advice")
        >>> "add" in results.options.kind.tolist()
        True
    """
    terms = terms_of(
        target=target,
        budget=budget,
        allowed_starts=allowed_starts,
        lengths=lengths,
        keep=keep,
        cost_factor=cost_factor,
        response_rate=response_rate,
        worth=worth,
    )
    log, given = _log_in(source), None
    inputs = [user_path(each) for each in (log, log_options.get("roster")) if each]
    writes = [OPTIONS, *(f"{name}.parquet" for name in RECOMMENDATION_COLUMNS)]
    if log:
        writes += [FITTED, FIT_PAGE, VALIDATION_PAGE]
        files = list(map(_contents, inputs))
        identity: Any = [log.name, files, in_use(log_options) | {"roster": None}, overrides or {}]
    else:
        given = _scenario_in(source, overrides, log_options)
        targets.check_target(given, terms)
        identity = given.identity()
    with output.workers_and_store(
        given or (log.stem if log else ""),
        ["recommend", identity, terms.model_dump()],
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        force=force,
        progress=progress,
        writes=writes,
        inputs=inputs,
    ) as (count, store):
        work = output.work_folder(store, given)
        checkpoints, solved = Checkpoints(work), SolutionStore(work / "solved")
        model = TestedModel(checkpoints, count, progress)
        path = user_path(log or "")
        whole = given or model.from_a_log(path, path.stem, log_options, overrides or {})
        targets.check_target(whole, terms)
        scenario = pinned(whole, jobs=count, progress=progress, solved=solved)
        today = _today(model.calibrated(scenario) if given else scenario, terms)
        options = OptionFinder(today, solved, count, progress)
        options.build()
        if given and (others := list(given.plans)[1:]):
            names = ", ".join(f"'{name}'" for name in others)
            options.left_out["the scenario's other plans"] = f"simed run compares {names}"
        results = _compare(options, model, solved, checkpoints, count, progress)
        results.manifest.warnings += misread_shifts(whole, today.name)
        assert results.manifest.recommendation is not None
        results.manifest.recommendation.of = fingerprint_of_today(whole)
        for file in model.files():
            shutil.copyfile(file, store.drafts / file.name)
        every_plan = options.scenario()
        header = (
            "Written by simed recommend: today's plan, then every option. simed run accepts it."
        )
        text = to_yaml(without_passwords(every_plan.as_written()), header=header)
        (store.drafts / OPTIONS).write_text(text, encoding="utf-8")
        return output.publish(results, COLUMNS | RECOMMENDATION_COLUMNS, store, every_plan, "auto")


def _log_in(source: ScenarioLike) -> Path | None:
    if not isinstance(source, str | os.PathLike):
        return None
    path = user_path(source)
    return None if path.suffix.lower() in (".yaml", ".yml") else path


def _contents(file: Path) -> str:
    try:
        return file_hash(file)
    except OSError as error:
        raise InputError(f"{file}: cannot be read ({error.strerror}). Check its name.") from None


def _scenario_in(
    source: ScenarioLike, overrides: Mapping[str, Any] | None, log_options: Mapping[str, Any]
) -> Scenario:
    for name in in_use(log_options):
        says = "it is for reading a log, and this is a scenario."
        raise refusal(says, "Remove it, or change the scenario with {--set}.", option=name)
    return load_scenario(source, overrides)


def _today(scenario: Scenario, terms: Terms) -> Today:
    replications = max(scenario.simulation.replications, _FEWEST_REPLICATIONS)
    today = Today(scenario.with_values({"simulation.replications": replications}), terms)
    if not today.roster or not today.department.arrivals_per_day():
        lacking = "no arrivals" if today.roster else "no shifts"
        raise InputError(
            f"the plan '{today.name}' has {lacking}, so nothing can be compared. Add some."
        )
    if excess := today.endless_excess(today.roster):
        arrivals = today.department.arrivals_per_day()
        shifts = (
            sum(len(shift.days) for shift in today.roster) / 7 * excess / (arrivals - excess or 1)
        )
        raise InputError(
            f"today's shifts can take {arrivals - excess:.0f} patients a day, but {arrivals:.0f} "
            "come and none leaves unseen, so waits grow without end and cannot be compared. "
            "Check the shifts and the productivity. If they are right, at least "
            f"{max(1, math.ceil(shifts))} more shifts a day are needed."
        )
    return today


def _compare(
    options: OptionFinder,
    model: TestedModel,
    solved: Solutions,
    checkpoints: Checkpoints,
    jobs: int,
    progress: Progress,
) -> Results:
    today, terms = options.today, options.today.terms
    options.solve_policies()
    pool_the_moves(options, solved, jobs, progress)
    current = solve_plans(today.scenario.recipes, Context.of(today.scenario), solved)[today.name]
    figures = rough_figures(today.scenario, current.plan)
    if terms.target or terms.budget:
        name = "meet the target" if terms.target else "best for the budget"
        try:
            searched = _searched(today, figures, checkpoints, jobs, progress)
        except InputError:
            if not today.breaches_of(today.roster):
                raise
            options.left_out[name] = "today's roster must be made safe first"
        else:
            options.add(name, targets.option_from(today, searched))
    scenario = options.scenario()
    plans = solve_plans(scenario.recipes, Context.of(scenario, jobs, progress), solved)
    wait = model.wait or figures[WAIT]
    reruns = Reruns(today, options.found, {name: each.plan for name, each in plans.items()}, wait)
    rows, models_left_out = reruns.under_every_model(checkpoints, jobs, progress)
    results = solve_and_simulate(
        scenario, engine="auto", jobs=jobs, progress=progress, solved=solved
    )
    gains = make_table("gains", rows)
    judge = Judge(today, options.found, results, gains, model.doubts)
    # The model's own doubts say whether it is calibrated.
    results.manifest.warnings = [
        each for each in results.manifest.warnings if each.kind != NOT_CALIBRATED.kind
    ]
    results.manifest.warnings += [w.but(kind="fit") for w in model.warnings if w.level != "note"]
    results.manifest.recommendation = RecommendationFacts(
        terms=today.terms_in_words(),
        price=judge.price,
        basis=model.sentences,
        alerts=model.doubts + [each for each in model.warnings if each.level == "note"],
        left_out=options.left_out,
        models_left_out=models_left_out,
        clauses=judge.clauses,
        target=terms.target,
        budget=terms.budget,
        answer=judge.answer,
        has_a_roster=model.has_a_roster,
    )
    tables = {name: results.table(name) for name in COLUMNS}
    tables |= {"options": make_table("options", judge.rows()), "gains": gains}
    return Results(results.manifest, tables)


def _searched(
    today: Today, figures: dict[str, float], checkpoints: Checkpoints, jobs: int, progress: Progress
) -> Results:
    folder = checkpoints.folder / "s"  # short, as Windows limits a path's length

    def searched() -> None:
        for path in folder.glob("?*.*"):  # its results may be damaged, but its trials can resume
            path.unlink()
        search(targets.search_scenario(today, figures), out=folder, jobs=jobs, progress=progress)

    checkpoints.once("search", searched, leaves="s/?*.*")
    return load_results(folder)

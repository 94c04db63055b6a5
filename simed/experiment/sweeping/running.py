"""Runs the cells of a sweep. Each finished cell is one file, so that a sweep can resume."""

import io
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from simed.engines.choice import Engine
from simed.experiment.evaluation import solve_and_simulate
from simed.experiment.patients import patient_sink
from simed.experiment.replications import compile_the_kernels
from simed.experiment.solution_store import SolutionStore
from simed.experiment.sweeping.grid import cells
from simed.experiment.workers import in_order
from simed.files import write_atomically
from simed.fingerprints import fingerprint
from simed.model.roster import Roster
from simed.progress import Progress, silent
from simed.results.columns import COLUMNS
from simed.results.manifest import MANIFEST
from simed.results.store import PATIENTS
from simed.scenario.scenario import Scenario
from simed.scenario.solving.methods import Context, Solution
from simed.scenario.solving.plans import Solutions, schedule_task, solving_order
from simed.scenario.variations import variation

Solve = Callable[[], Solution[Roster]]


def run_cells(
    scenario: Scenario, work: Path, *, engine: Engine, jobs: int, patients: bool, progress: Progress
) -> list[Path]:
    """Each cell's file: a zip of its manifest and its tables."""
    grid = list(cells(scenario))
    folder = work / fingerprint(engine, patients)[:4]  # short, for Windows' limit on a path
    paths = [folder / f"{number}.zip" for number in range(len(grid))]
    missing = [n for n, path in enumerate(paths) if not _is_whole(path)]

    def unfinished() -> Iterator[Scenario]:
        return (variation(scenario, grid[n], "sweep") for n in missing)

    if missing:
        compile_the_kernels(engine)
    solved = SolutionStore(work)
    _solve_schedules(unfinished, solved, jobs, progress)
    across, within = _share_out(jobs, len(missing))
    # A replication in SimPy takes as long as a hundred compiled, so only the ends are checked.
    between: Engine = "compiled" if engine == "auto" else engine
    engines = (engine if n in (0, len(grid) - 1) else between for n in missing)
    tasks = (
        partial(_run_cell, cell, _known_for(cell, solved), own, within, patients)
        for cell, own in zip(unfinished(), engines, strict=True)
    )
    done = len(grid) - len(missing)
    progress("Sweeping", done / len(grid), f"{done} of {len(grid)} cells")
    for number, packed in zip(missing, in_order(tasks, across, spread=within == 1), strict=True):
        write_atomically(paths[number], packed)
        done += 1
        progress("Sweeping", done / len(grid), f"{done} of {len(grid)} cells")
    return paths


def _is_whole(cell: Path) -> bool:
    try:
        with zipfile.ZipFile(cell) as archive:
            return MANIFEST in archive.namelist() and archive.testzip() is None
    except Exception:  # a damaged archive can raise nearly anything
        return False


def _share_out(jobs: int, tasks: int) -> tuple[int, int]:
    """Workers for the tasks, and for each task: too few tasks take turns with all of them."""
    return (jobs, 1) if tasks >= jobs else (1, jobs)


def _solve_schedules(
    scenarios: Callable[[], Iterator[Scenario]], solved: Solutions, jobs: int, progress: Progress
) -> None:
    """Solve each distinct schedule once. Those that refer to others wait for a later round."""
    while True:
        ready: dict[str, tuple[Scenario, str]] = {}
        must_wait = False
        for cell in scenarios():
            tasks_now = list(_tasks(cell, solved))
            must_wait |= len(tasks_now) < len(cell.plans)
            for plan, key, _ in tasks_now:
                if key not in solved:
                    ready.setdefault(key, (cell, plan))
        if not ready:
            return
        across, within = _share_out(jobs, len(ready))
        tasks = (
            partial(_solve, cell, plan, _known_for(cell, solved), within)
            for cell, plan in ready.values()
        )
        progress("Solving schedules", 0, f"0 of {len(ready)}")
        solutions = zip(ready, in_order(tasks, across, spread=within == 1), strict=True)
        for done, (key, solution) in enumerate(solutions, start=1):
            solved[key] = solution
            progress("Solving schedules", done / len(ready), f"{done} of {len(ready)}")
        if not must_wait:
            return


def _tasks(cell: Scenario, solved: Solutions, jobs: int = 1) -> Iterator[tuple[str, str, Solve]]:
    """The plan, key and call of each schedule whose references are solved."""
    recipes, context = cell.recipes, Context.of(cell, jobs)
    rosters: dict[str, Roster] = {}
    for plan in solving_order(recipes):
        if set(recipes[plan].schedule.references().values()) <= set(rosters):
            key, solve = schedule_task(recipes[plan], rosters, context)
            if key in solved:
                rosters[plan] = solved[key].answer
            yield plan, key, solve


def _known_for(cell: Scenario, solved: Solutions) -> dict[str, Solution[Any]]:
    """Those of a cell's schedules that are solved, which is all that its worker is sent."""
    return {key: solved[key] for _, key, _ in _tasks(cell, solved) if key in solved}


def _solve(cell: Scenario, plan: str, solved: Solutions, jobs: int) -> Solution[Roster]:
    with cell.placing_errors("plans", plan):
        return next(solve for name, _, solve in _tasks(cell, solved, jobs) if name == plan)()


def _run_cell(
    cell: Scenario, solved: Solutions, engine: Engine, jobs: int, patients: bool
) -> bytes:
    visits, packed = io.BytesIO(), io.BytesIO()
    with patient_sink(visits, cell, patients) as sink:
        results = solve_and_simulate(
            cell,
            engine=engine,
            jobs=jobs,
            progress=silent,
            solved=solved,
            on_visits=sink,
            with_moves=False,
        )
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(MANIFEST, results.manifest.model_dump_json())
        for name in COLUMNS:
            archive.writestr(f"{name}.parquet", results.table(name).to_parquet(index=False))
        if patients:
            archive.writestr(PATIENTS, visits.getvalue())
    return packed.getvalue()

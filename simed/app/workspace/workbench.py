"""One department of a workspace, and all that the app does with it."""

import json
from collections import ChainMap, Counter
from contextlib import AbstractContextManager, suppress
from itertools import chain, count
from pathlib import Path
from typing import Any

from simed.app.workspace import drafts, preview, recommend_form, settings, tonight
from simed.app.workspace.comparison import (
    Comparison,
    capacity_chart,
    change_in_a_sentence,
    comparison_of,
)
from simed.app.workspace.drafts import Draft
from simed.app.workspace.fields import Field, Values, refusal
from simed.app.workspace.fit_record import NO_ROSTER, FitRecord
from simed.app.workspace.next_move import best_next_move
from simed.app.workspace.scenario_file import REVISION, ScenarioFile
from simed.app.workspace.stored import recommendation_page, stored_for, words_for_files
from simed.app.workspace.voice import PageVoice, beside_fields
from simed.cache import recent_solutions
from simed.commands.calibrate import calibrate
from simed.commands.forecast import forecast
from simed.commands.output import usual_folder
from simed.commands.recommend import OPTIONS, recommend
from simed.commands.run import run
from simed.errors import InputError
from simed.experiment.evaluation import assumptions_of, solve_and_simulate
from simed.experiment.pinning import only_plans, roster_of
from simed.experiment.solution_store import SolutionStore
from simed.experiment.workers import workers
from simed.files import safe_name, write_atomically
from simed.fingerprints import digest
from simed.model.roster import Roster, Shift, make_roster
from simed.progress import Progress, silent
from simed.results.manifest import versions
from simed.scenario.scenario import load_scenario
from simed.scenario.solving.fixed_schedules import FixedSchedule
from simed.scenario.solving.plans import needed_for

HIDDEN = ".simed"
_QUICK_PATIENTS, _FEWEST_REPLICATIONS = 250_000, 5
_VERSION = Field("version", "Name")


class Workbench:
    """One department, as `Workspace.open` gives it. Every change is saved in its file at once.

    Forms are lists of fields, and `values` holds what was typed, by each field's key. The key
    of each problem in an `InputError` is that of its field. Long methods take `progress`, which is
    called with a task, the share done and a status.

    Args:
        workspace: The folder.
        department: The path of its file, within that.
        revision: If given, it is refused unless the file is still at this one.

    Example:
        >>> workspace = simed.Workspace("departments")
        >>> bench = workspace.open(workspace.add_example("urgent-care.yaml"))
        >>> bench.save_draft(simed.Draft((simed.Shift(8, 12), simed.Shift(11, 12))))
        >>> bench.sketch()["change"]
        'Move the 10:00-22:00 shift to 11:00.'
    """

    def __init__(self, workspace: Path, department: str, revision: str | None = None) -> None:
        self._workspace, self._record = workspace, FitRecord(workspace, department)
        self._file = ScenarioFile(workspace / department, workspace / HIDDEN / "saving.lock")
        self._locks = workspace / HIDDEN / f"{safe_name(department, 'x')}-locked.json"
        if revision is not None:
            self._file.expect(revision)

    @property
    def revision(self) -> str:
        """It changes whenever the file does."""
        return self._file.revision

    # The department

    def overview(self) -> dict[str, Any]:
        """Its `name`, `today`'s plan and other `versions`, `providers`, `assumptions`, the
        `basis` of any fit, and the fields of its `settings` and of a recommendation's `terms`."""
        scenario = self._file.scenario
        return {
            "name": scenario.name,
            "today": drafts.today_in(scenario),
            "versions": [n for n in list(scenario.plans)[1:] if n != drafts.draft_name(scenario)],
            "providers": list(scenario.department.providers),
            "assumptions": assumptions_of(scenario),
            "can_calibrate": bool(scenario.observed and scenario.observed.mean_wait_min),
            "basis": self._record.words(scenario),
            "settings": settings.setting_fields(scenario),
            "terms": recommend_form.FIELDS,
        }

    def save_settings(self, values: Values) -> None:
        """Change costs, beds and targets to `values`."""
        with self._rewording(settings.setting_fields(self._file.scenario)):
            self._file.save(settings.with_settings(self._file.scenario, values))

    def calibrate(self, progress: Progress = silent) -> list[str]:
        """Match the model to the observed wait, and return any warnings."""
        self._need_the_real_roster()
        with self._rewording():
            found = calibrate(self._file.scenario, progress=progress)
            self._file.save(found.scenario.as_written())
        return [PageVoice().words(each) for each in found.alerts]

    # Rosters

    def draft(self, plan: str | None = None, progress: Progress = silent) -> Draft:
        """A `plan`'s roster, solved if need be. The default is the saved draft, or else today's."""
        scenario, locked = self._file.scenario, Counter[Shift]()
        name = self._on_the_timeline() if plan is None else plan
        if name not in scenario.plans:
            raise InputError(f"There is no version '{name}' any more.")
        if plan is None:
            with suppress(OSError, ValueError, TypeError, KeyError):
                locked.update(map(Shift.from_row, json.loads(self._locks.read_bytes())))
        roster = self._roster(name, progress)
        extras = drafts.extras_of(scenario.as_written()["plans"][name])
        return Draft(roster, tuple((locked & Counter(roster)).elements()), extras)

    def option(self, plan: str) -> Draft:
        """One option of the stored recommendation, by the name of its `plan`."""
        stored = stored_for(self._file.scenario, self._workspace).get("recommendation")
        if stored is None or plan not in stored.manifest.plans:
            raise InputError(f"There is no option '{plan}' any more. Run the recommendation again.")
        options = load_scenario(stored.folder / OPTIONS)
        extras = drafts.extras_of(options.as_written()["plans"][plan])
        return Draft(roster_of(options, plan), extras=extras)

    def save_draft(self, draft: Draft) -> None:
        """Keep the `draft` as the plan named draft, unless it is today's plan."""
        scenario = self._file.scenario
        with self._rewording():
            today = self.draft(drafts.today_in(scenario))
            is_today = (make_roster(draft.shifts), draft.extras) == (today.shifts, today.extras)
            plan = None if is_today else drafts.plan_of(draft)
            self._file.save(drafts.with_plan(scenario, drafts.draft_name(scenario), plan))
        write_atomically(self._locks, json.dumps([shift.as_row() for shift in draft.locked]))

    def keep_version(self, name: str) -> None:
        """Copy the draft to a new plan of this `name`."""
        scenario, name = self._file.scenario, name.strip()
        if not name:
            raise refusal(_VERSION.key, "Type a name for this roster.")
        if len(name) > 60:
            raise refusal(_VERSION.key, "Type a name of up to 60 letters.")
        if name in (*scenario.plans, drafts.draft_name(scenario)):
            raise refusal(_VERSION.key, f"'{name}' is taken. Type another name.")
        with self._rewording([_VERSION]):
            self._file.save(drafts.with_plan(scenario, name, drafts.plan_of(self.draft())))

    def remove_version(self, name: str) -> None:
        """Remove the plan of this `name`, unless it is today's or another plan needs it."""
        scenario = self._file.scenario
        users = [p for p in scenario.plans if p != name and name in needed_for(p, scenario.recipes)]
        if name == drafts.today_in(scenario):
            raise InputError(f"'{name}' cannot go: it is today's roster.")
        if users:
            raise InputError(f"'{name}' cannot go: '{users[0]}' is built on it.")
        with self._rewording():
            self._file.save(drafts.with_plan(scenario, name, None))

    def make_draft_today(self) -> None:
        """Take the draft for the roster that is worked today. The old one stays as a version."""
        scenario, today = self._file.scenario, drafts.today_in(self._file.scenario)
        if scenario.plans[self._on_the_timeline()].changes != scenario.plans[today].changes:
            raise InputError(
                "This version also changes the department. Press “Use today's” first, and make "
                "that change under “Your department”."
            )
        names = chain([f"{today[:40]}, before"], (f"{today[:40]}, before ({n})" for n in count(2)))
        earlier = next(name for name in names if name not in scenario.plans)
        with self._rewording():
            data = drafts.with_plan(scenario, drafts.draft_name(scenario), None)
            data["plans"] |= {today: drafts.plan_of(self.draft()), earlier: data["plans"][today]}
            self._file.save(data)

    def sketch(self) -> dict[str, Any]:
        """What needs no simulation: whether the draft `is_today`, its `change` and `extras`, and
        the `chart` of arrivals against capacity."""
        scenario, own = self._file.scenario, self._on_the_timeline()
        rosters = {name: self._roster(name) for name in (drafts.today_in(scenario), own)}
        return {
            "change": change_in_a_sentence(next(iter(rosters.values())), rosters[own]),
            "is_today": own == drafts.today_in(scenario),
            "extras": drafts.extras_in_words(scenario, own),
            "chart": capacity_chart(scenario, rosters),
        }

    def compare(self, *, quick: bool = False, progress: Progress = silent) -> Comparison:
        """The draft against today, as `run` would give it; or, if `quick`, on its first runs."""
        own = self._on_the_timeline()
        scenario = only_plans(self._file.scenario, drafts.today_in(self._file.scenario), own)
        simulation = scenario.simulation
        patients = (scenario.department.arrivals_per_day() + 1) * simulation.horizon.total_days
        few = max(
            _FEWEST_REPLICATIONS, int(_QUICK_PATIENTS / patients / len(scenario.pathway or "a"))
        )
        if quick := quick and few < simulation.replications:
            keys = {"simulation.replications": few, "simulation.precision": None}
            scenario = scenario.with_values(keys)
        with self._rewording(), workers(None, progress=progress) as jobs:
            results = solve_and_simulate(
                scenario,
                engine="compiled" if quick else "auto",
                jobs=jobs,
                progress=progress,
                solved=ChainMap(recent_solutions, self._solved()),
                with_moves=False,
            )
        doubt = NO_ROSTER if self._record.lacks_a_roster(self._file.scenario) else None
        return comparison_of(results, own, is_final=not quick, doubt=doubt)

    def next_move(self, progress: Progress = silent) -> tuple[Draft, str]:
        """The draft after the best move of one unlocked shift, not yet saved, and a sentence."""
        with self._rewording():
            return best_next_move(self._file.scenario, self.draft(progress=progress), progress)

    # Deciding

    def check_terms(self, values: Values) -> None:
        """Refuse at once what `recommend` would refuse in `values`."""
        self._need_the_real_roster()
        with self._rewording(recommend_form.FIELDS):
            recommend_form.terms_in(values)

    def recommend(self, values: Values, progress: Progress = silent) -> None:
        """Run `recommend` on the terms in `values`. If interrupted, it resumes."""
        self._need_the_real_roster()
        with self._rewording(recommend_form.FIELDS):
            given = recommend_form.terms_in(values)
            scenario = only_plans(self._file.scenario, drafts.today_in(self._file.scenario))
            out = self._workspace / usual_folder(scenario.name, [scenario.identity(), given])
            recommend(scenario, out=out, progress=progress, **given)

    def recommendation(self) -> dict[str, Any] | None:
        """The stored one: the fields of `first_page`, its `options` and their `chart`."""
        stored = stored_for(self._file.scenario, self._workspace).get("recommendation")
        return recommendation_page(stored, preview.VOICE) if stored else None

    def tonight_form(self, progress: Progress = silent) -> list[Field]:
        """The fields that `tonight` reads."""
        scenario = self._file.scenario
        return tonight.tonight_fields(scenario, self._roster(drafts.today_in(scenario), progress))

    def tonight(self, values: Values, progress: Progress = silent) -> dict[str, Any]:
        """The `forecast` of today's plan from the situation in `values`, with its decision."""
        scenario = self._file.scenario
        roster = self._roster(drafts.today_in(scenario), progress)
        with self._rewording(tonight.tonight_fields(scenario, roster)):
            now = tonight.situation_in(values, scenario, roster)
            found = forecast(scenario, progress=progress, **now)
        return tonight.tonight_page(found, stored_for(scenario, self._workspace).values())

    # Taking away

    def run(self, progress: Progress = silent) -> None:
        """Run every plan of the file, into the folder that `simed run` would choose."""
        scenario = self._file.scenario
        out = self._workspace / usual_folder(scenario.name, scenario.identity())
        with self._rewording():
            run(scenario, out=out, progress=progress)

    def files(self) -> dict[str, dict[str, Path]]:
        """All that can be taken away, by "scenario", "fit", "run" or "recommendation", then
        name."""
        found = {"scenario": {self._file.path.name: self._file.path}}
        found["fit"] = {path.name: path for path in self._record.folder.glob("*.html")}
        for kind, stored in stored_for(self._file.scenario, self._workspace).items():
            paths = (stored.folder / Path(name).name for name in stored.manifest.files)
            found[kind] = {
                path.name: path for path in paths if stored.is_current and path.is_file()
            }
        return found

    def downloads(self) -> dict[str, dict[str, str]]:
        """The words for those of `files` that most people want."""
        files, stored = self.files(), stored_for(self._file.scenario, self._workspace)
        found = {}
        for kind, paths in files.items():
            named = words_for_files(stored.get(kind))
            found[kind] = {name: words for name, words in named.items() if name in paths}
        return found | {"scenario": {self._file.path.name: "Scenario file"}}

    def _need_the_real_roster(self) -> None:
        if self._record.lacks_a_roster(self._file.scenario):
            raise InputError(NO_ROSTER)

    def _on_the_timeline(self) -> str:
        scenario = self._file.scenario
        name = drafts.draft_name(scenario)
        return name if name in scenario.plans else drafts.today_in(scenario)

    def _solved(self) -> SolutionStore:
        """Kept only under the code that solved them."""
        return SolutionStore(self._workspace / HIDDEN / f"solved-{digest(versions())[:6]}")

    def _roster(self, name: str, progress: Progress = silent) -> Roster:
        scenario = self._file.scenario
        is_fixed = isinstance(scenario.plans[name].schedule, FixedSchedule)
        with self._rewording():
            return roster_of(
                scenario, name, progress=progress, solved=None if is_fixed else self._solved()
            )

    def _rewording(self, fields: list[Field] | None = None) -> AbstractContextManager[None]:
        return beside_fields([*(fields or ()), Field(REVISION, "")])

"""The options: what a department could do, each as a plan with its shifts written out."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from simed.decisions.recommending.departments import DEPARTMENT_CHANGES, DepartmentChange
from simed.decisions.recommending.today import Block, Today
from simed.decisions.recommending.weekdays import busy_and_quiet
from simed.engines.choice import can_be_compiled
from simed.errors import InputError
from simed.experiment.workers import with_progress
from simed.findings import TERMINAL
from simed.model.change_words import change_in_words
from simed.model.roster import EVERY_DAY, Roster, hours_per_day
from simed.model.shift_blocks import written
from simed.progress import Progress
from simed.prose import listed
from simed.scenario.scenario import Scenario
from simed.scenario.solving.methods import CALLING, EXTENDING, Context, Solution
from simed.scenario.solving.plans import Solutions, needed_for, solve_plans

_BENDERS_SECONDS = 30
_LONGEST_CALL = 8  # hours. Each one more doubles the decision process
_FOR_A_TRADE = 10  # replications of each
MOVES = {1: "move one", 2: "move two", 3: "move three"}


@dataclass(frozen=True)
class Option:
    kind: str
    """One of `KINDS`."""
    clause: str
    """The change, such as "open 3 more beds", apart from the policy that has `flexible_hours`."""
    plan: Block
    flexible_hours: float | None = None
    """What its last policy may add in a day, if that has a budget."""
    note: str = ""
    department_change: Callable[[Scenario], DepartmentChange] | None = None
    """How to make it in any model, if it changes the department."""


class OptionFinder:
    """Those that apply to a department, and why the others do not."""

    def __init__(self, today: Today, solved: Solutions, jobs: int, progress: Progress) -> None:
        self.today, self._solved, self._jobs, self._progress = today, solved, jobs, progress
        self.found: dict[str, Option] = {}
        self.left_out: dict[str, str] = {}
        """The reason, by the option's name."""
        self._rosters = {today.roster: today.name}
        which = "no shift that is not kept" if today.kept else "no shift"
        self._needed = f"{which} can go without leaving some patients with too few on duty"

    def build(self) -> None:
        self._mend()
        self._moves()
        self._other_lengths()
        self._added_shifts("add a shift")
        self._try("drop a shift", "drop", self.today.schedule(remove=1, max_moves=0), self._needed)
        self.by_weekday()
        self._flexible_hours(self._needed)
        for name, change_of in DEPARTMENT_CHANGES.items():
            if (change := change_of(self.today.scenario)).keys:
                plan = self.today.plan | {"changes": change.keys}
                self.add(
                    name, Option("department", change.words, plan, department_change=change_of)
                )
            else:
                self.left_out[name] = change.words

    def by_weekday(self) -> None:
        """A shift on just the busy days, one fewer on the quiet ones, and one for the other."""
        today = self.today
        if not (days := busy_and_quiet(today.department, today.roster)):
            self.left_out["changes by weekday"] = "the days of the week are much alike"
            return
        trade = today.schedule("simulation", trades=1, max_moves=0, replications=_FOR_A_TRADE)
        self._try("trade between days", "trade", trade)
        self._added_shifts(f"add a shift on {','.join(days.busiest)}", days.busiest)
        if days.busy != days.busiest:
            self._added_shifts(f"add a shift on {','.join(days.busy)}", days.busy)
        fewer = today.schedule(remove=1, days=days.quiet, max_moves=0)
        self._try(f"drop a shift on {','.join(days.quiet)}", "quiet drop", fewer, self._needed)

    def add(self, name: str, option: Option) -> None:
        self.found[f"{name} instead" if name == self.today.name else name] = option

    def scenario(self) -> Scenario:
        """Today's plan, then every option."""
        return self.today.with_plans({name: option.plan for name, option in self.found.items()})

    def solve_policies(self) -> None:
        """Side by side, as finding the thresholds that spend a budget is the slowest step."""
        scenario, known = self.scenario(), dict(self._solved)
        names = [name for name, plan in scenario.plans.items() if plan.policies][::-1]
        parts = {name: partial(_solutions, scenario, name, known) for name in names}
        task, threads = "Finding when to extend or call", can_be_compiled(self.today.department)
        for solutions in with_progress(task, parts, self._jobs, self._progress, threads=threads):
            for key, solution in solutions.items():
                self._solved[key] = solution

    def _mend(self) -> None:
        """A small change that makes today's roster keep the rules of cover."""
        today, name = self.today, "make it safe"
        if not today.breaches_of(today.roster):
            return
        types = today.priced_types
        ever_larger: list[Block] = [
            {"max_moves": 2},
            {"max_moves": 1, "providers": types},
            {"max_moves": 0, "providers": types, "add": 1},
            *({"max_moves": 2, "providers": types, "add": count} for count in (1, 2, 3)),
        ]
        for limits in ever_larger:
            schedule = today.schedule(**limits)
            with suppress(InputError):
                if not today.breaches_of(roster := self._solve(schedule, name).answer):
                    self._keep(name, "mend", roster)
                    return
        self.left_out[name] = "it takes more than three new shifts and two moves"

    def _moves(self) -> None:
        today = self.today
        for count, name in MOVES.items():
            self._try(name, "move", today.schedule(max_moves=count))
        # Benders' own roster, which is what its proof is about, with no simulation after it.
        everything = today.schedule("benders", time_limit_seconds=_BENDERS_SECONDS, evaluations=0)
        self._try("retime all", "bound", everything)

    def _other_lengths(self) -> None:
        today, lengths = self.today, self.today.terms.lengths
        if not lengths:
            self.left_out["other lengths"] = "lengths stay as they are"
        elif today.kept:
            self.left_out["other lengths"] = "a roster with kept shifts is not built anew"
        elif any(s.days != EVERY_DAY or s.provider != today.main_type for s in today.roster):
            self.left_out["other lengths"] = "only a daily roster of one type is built anew"
        else:
            keys = {"hours": lengths, "total_hours": hours_per_day(today.roster), "like": None}
            schedule = today.schedule(provider=today.main_type, min_on_duty=1, **keys)
            self._try("other lengths", "rebuild", schedule)

    def _added_shifts(self, words: str, days: list[str] | None = None) -> None:
        today, types = self.today, self.today.department.providers
        for provider in types:
            name = f"{words} ({provider})" if len(types) > 1 else words
            if provider not in today.priced_types:
                self.left_out[name] = "that type has no cost"
                continue
            hours = today.terms.lengths or today.usual_length(provider)
            self._try(
                name,
                "add",
                today.schedule(add=1, hours=hours, provider=provider, days=days, max_moves=0),
            )

    def _flexible_hours(self, no_cover: str) -> None:
        """Each policy gets what the least missed shift costs, whether or not that shift goes."""
        today, main = self.today, self.today.main_type
        only_main = main if len({shift.provider for shift in today.roster}) > 1 else None
        try:
            fewer = self._solve(today.schedule(remove=1, max_moves=0, provider=only_main)).answer
            (dropped,) = Counter(today.roster) - Counter(fewer)
            length, rostered = dropped.hours, hours_per_day((dropped,))
        except InputError:
            fewer, length, rostered = None, today.usual_length(main), today.usual_length(main)
        hours = round(rostered / today.terms.cost_factor, 2)
        shared = {"hours_per_day": hours, "cost_factor": today.terms.cost_factor, "provider": main}
        shared["simplify"] = "card"  # so that the gain is that of what the charge desk is given
        call = {
            "shift_hours": min(length, _LONGEST_CALL),
            "response_rate": today.terms.response_rate,
        }
        policies: dict[str, tuple[str, Block]] = {
            "extensions": (EXTENDING, {"method": "extension-mdp", **shared}),
            "surge calls": (CALLING, {"method": "surge-mdp", **shared, **call}),
        }
        taken = [policy.action for policy in today.scenario.plans[today.name].policies]
        for noun, (action, policy) in policies.items():
            for name, roster in {
                f"{noun} for a shift": fewer,
                f"{noun} on top": today.roster,
            }.items():
                if action in taken:
                    self.left_out[name] = f"today's plan already has {noun}"
                elif policy.get("response_rate") == 0:
                    self.left_out[name] = "no call is answered"
                elif roster is None:
                    self.left_out[name] = no_cover
                elif today.endless_excess(roster, hours):
                    self.left_out[name] = "the department could then not keep up with arrivals"
                else:
                    self._with_a_policy(name, roster, policy)

    def _with_a_policy(self, name: str, roster: Roster, policy: Block) -> None:
        today, hours = self.today, policy["hours_per_day"]
        plan = {"schedule": written(roster), "policies": [*today.plan.get("policies", []), policy]}
        try:
            today.with_plans({f"{today.name} changed": plan})
        except InputError as error:
            self.left_out[name] = TERMINAL.reason(error.findings[0])
            return
        clause = change_in_words(today.roster, roster) if roster != today.roster else ""
        kind = "flexible on top" if roster == today.roster else "flexible"
        self.add(name, Option(kind, clause, plan, hours))

    def _try(self, name: str, kind: str, schedule: Block, if_refused: str = "") -> None:
        try:
            solution = self._solve(schedule, name)
        except InputError as error:
            self.left_out[name] = if_refused or TERMINAL.reason(error.findings[0])
            return
        note = ""
        if kind == "bound" and solution.gap is not None:
            note = f"Benders proved it within {solution.gap:.1%} of the best on a simpler queue."
        self._keep(name, kind, solution.answer, note)

    def _keep(self, name: str, kind: str, roster: Roster, note: str = "") -> None:
        today = self.today
        if (same := self._rosters.get(roster)) is not None:
            self.left_out[name] = f"it found nothing better than '{same}'"
            return
        self._rosters[roster] = name
        change = change_in_words(today.roster, roster)
        if kind == "rebuild":
            change = f"replace the roster with {listed([shift.span for shift in roster])}"
        self.add(name, Option(kind, change, today.plan | {"schedule": written(roster)}, note=note))

    def _solve(self, schedule: Block, name: str = "which shift pays") -> Solution[Roster]:
        other = f"{self.today.name} changed"
        scenario = self.today.with_plans({other: self.today.safe_plan(schedule)})
        recipes = {plan: own._replace(policies=()) for plan, own in scenario.recipes.items()}

        def report(_: str, done: float, status: str) -> None:
            self._progress(f"Option: {name}", done, status)

        context = Context.of(scenario, self._jobs, report)
        return solve_plans(recipes, context, self._solved)[other].schedule


def _solutions(scenario: Scenario, plan: str, known: Solutions) -> dict[str, Solution[Any]]:
    """Those that a plan needs and that are not known yet."""
    solved = dict(known)
    with scenario.placing_errors():
        solve_plans(needed_for(plan, scenario.recipes), Context.of(scenario), solved)
    return {key: solution for key, solution in solved.items() if key not in known}

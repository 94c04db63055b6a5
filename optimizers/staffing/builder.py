"""What every roster-building method shares: its checks, and what it says of its answer."""

from collections import Counter
from collections.abc import Mapping
from itertools import product

import numpy as np

from optimizers.staffing.choices.conflicts import conflict
from optimizers.staffing.choices.feasibility import any_choice
from optimizers.staffing.choices.request import RosterRequest
from optimizers.staffing.choices.space import Choice, Space
from optimizers.staffing.sampled.sample import Sample
from optimizers.staffing.sampled.small_changes import with_fewer_moves
from simed import Context, InputError, Outline, ScheduleMethod
from simed.toolkit import Department, Moves, Roster, Starts, change_in_words, changes


class RosterBuilder(RosterRequest, ScheduleMethod):
    def references(self) -> dict[str, str]:
        return {} if self.like is None else {"like": self.like}

    def outline(self, department: Department, others: Mapping[str, Outline]) -> Outline:
        model = Outline.of(()) if self.like is None else others[self.like]
        if model.roster is None:
            new = self.new_kinds((), department)
            return Outline(model.lengths and model.lengths | {kind.hours for kind in new})
        spaces = self.spaces(model.roster, department)
        return Outline(frozenset(shift.hours for space in spaces for shift in space.every_shift))

    def spaces(self, model: Roster, department: Department) -> list[Space]:
        """One for each kind of day."""
        return [self.space(model, department)]

    def model_roster(self, context: Context) -> Roster:
        """That of `like`, or no shifts."""
        return () if self.like is None else context.rosters[self.like]

    def space(self, model: Roster, department: Department) -> Space:
        """The rosters to choose from. Raises InputError if there are none."""
        if self.remove and self.remove > len(model) - (not self.has_new_shifts):
            raise InputError(
                f"'{self.like}' has only {len(model)} {'shift' if len(model) == 1 else 'shifts'}.",
                mend="Remove fewer.",
                at=("remove",),
            )
        if self.remove and self.days and not any({*s.days} & {*self.weekdays} for s in model):
            raise InputError(
                f"'{self.like}' has no shift on these days.", mend="Name others.", at=("days",)
            )
        for alone, when_empty in product((False, True), repeat=2):  # each only if it must be
            space = self.described_space(model, department, when_empty=when_empty, alone=alone)
            if any_choice(space) is not None:
                return space
        raise conflict(self, model, department)

    def change_to(self, roster: Roster, context: Context) -> str:
        """From the roster of `like`, if there is one."""
        if self.like is None:
            return ""
        return f"Against '{self.like}': {self._in_words(self.model_roster(context), roster)}."

    def moves_to(
        self,
        choice: Choice,
        roster: Roster,
        sample: Sample,
        context: Context,
        metric: str = "mean_wait_min",
    ) -> Moves | None:
        """The way from `like` to a roster, for the chart of what each move gains."""
        model, space = self.model_roster(context), sample.space
        if not space.moves(np.array([choice]))[0]:
            return None
        rosters = {}
        for each in [*map(space.roster, with_fewer_moves(sample, choice)), roster]:
            pairs = changes(model, each, self.max_move_hours)
            gone = sum(was not in (now, None) for now, was in pairs)
            rosters[max(0, gone - self.remove)] = each
        most = next(count for count, each in rosters.items() if each == roster)
        rosters = {count: rosters[count] for count in sorted(rosters) if count <= most}
        words = {count: self._in_words(model, each) for count, each in rosters.items()}
        return Moves(model, rosters, words, metric)

    def _in_words(self, model: Roster, roster: Roster) -> str:
        return change_in_words(model, roster, self.max_move_hours, min(self.add or 0, self.remove))

    def cautions(self, context: Context) -> tuple[str, ...]:
        """About options that may not do what was meant."""
        model, found = self.model_roster(context), []
        kept = Counter(self.kept(model))
        for shift, count in kept.items():
            if count < (there := model.count(shift)):
                found.append(
                    f"keep holds {count} of the {there} shifts {shift}. To keep them all, give "
                    f"it count: {there}."
                )
        starts = Starts.of(self.allowed_starts, context.department)
        minutes = {minute % 60 for minute in starts.allowed}
        stuck = [s for s in Counter(model) - kept if round(60 * s.start_hour) % 60 not in minutes]
        if stuck and self.max_moves != 0:
            found.append(
                f"{', '.join(map(str, stuck))} cannot move: a shift keeps its minutes, and no "
                'allowed start has them. Use a span, such as allowed_starts: ["06:00-23:00"].'
            )
        is_budgeted = self.has_new_shifts and self.total_cost
        if is_budgeted and all(
            g.was for g in self.described_space(model, context.department).groups
        ):
            found.append(f"total_cost: {self.total_cost:g} leaves too little for any new shift.")
        return tuple(found)

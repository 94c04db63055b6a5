"""The one thing to do: the card's answer where the card holds, and else the best by simulation."""

from typing import Literal, NamedTuple

from simed.decisions.tonight.card import Card
from simed.decisions.tonight.courses import NOTHING, Action, Course, turns_under
from simed.decisions.tonight.gaps import hours_short
from simed.decisions.tonight.outlook import Outlook
from simed.decisions.tonight.turns import Tonight
from simed.scenario.solving.plans import SolvedPlan

USUAL_WORTH = 5.0


class Price(NamedTuple):
    """The hours of waiting that an added hour must save, if it is of the type that is called."""

    called: float
    extended: float
    is_the_cards: bool = False


class Judged(NamedTuple):
    """A course beside doing nothing. `Forecast.summary` explains its fields."""

    mean_wait_min: float
    lwbs: float
    unreached: float
    added_hours: float
    saved_hours: float
    saved_low: float
    saved_high: float
    must_save_hours: float
    short_hours: float

    @property
    def verdict(self) -> Literal["better", "worse", "unclear"]:
        return "better" if self.saved_low > 0 else "worse" if self.saved_high < 0 else "unclear"

    @property
    def profit(self) -> float:
        return self.saved_hours - self.must_save_hours

    @property
    def saved_an_hour(self) -> float:
        return self.saved_hours / self.added_hours

    @property
    def pays(self) -> bool:
        return self.verdict == "better" and self.profit > 0

    def is_clearly_better_than(self, other: "Judged") -> bool:
        return self.pays and self.saved_low - self.must_save_hours > other.profit


def price_of_an_hour(solved: SolvedPlan, worth: float | None) -> Price:
    """The `worth` that was given, or else what the plan's policies were solved at."""
    prices = {}
    for solution in solved.policies:
        if solution.alpha is not None and (surge := solution.answer.surge):
            prices["called"] = solution.alpha / surge.shift_hours
        elif solution.alpha is not None and (extension := solution.answer.extension):
            prices["extended"] = solution.alpha / extension.extra_hours
    if worth is not None or not prices:
        worth = USUAL_WORTH if worth is None else worth
        return Price(worth, worth)
    either = next(iter(prices.values()))
    return Price(prices.get("called", either), prices.get("extended", either), is_the_cards=True)


class Chooser:
    def __init__(self, outlook: Outlook, actions: list[Action], price: Price) -> None:
        self._outlook, self._actions, self._price = outlook, actions, price
        self._judged: dict[Course, Judged] = {}
        self._alone = _by_name(actions)
        self.singles: list[Course] = [NOTHING, *((action,) for action in self._alone.values())]
        outlook.simulate(self.singles)

    def choose(self, card: Card | None) -> Course:
        return card.course if card and not card.objection else self._best()

    def judged(self, course: Course) -> Judged:
        if course not in self._judged:
            outlook, tonight = self._outlook, self._outlook.tonight
            outlook.simulate([course])
            days = outlook.days[course]
            self._judged[course] = Judged(
                days.mean_wait_min,
                float(days.lwbs.mean()),
                float(days.unreached.mean()),
                float(sum(action.hours for action in course)),
                *outlook.saved(course),
                self._cost(course) - self._cost(NOTHING),
                hours_short(tonight, turns_under(course, tonight)),
            )
        return self._judged[course]

    def _best(self) -> Course:
        """One action, or one for each absence, and more only while they mend the cover."""
        chosen, most = NOTHING, max(1, len(self._outlook.tonight.absent))
        while True:
            left = [a for a in self._actions if all(a.of != other.of for other in chosen)]
            courses = [
                (*chosen, action)
                for action in _by_name(left).values()
                if (len(chosen) < most and self._pays(action)) or self._mends(action, chosen)
            ]
            self._outlook.simulate(courses)
            better = [course for course in courses if self._improves(course, on=chosen)]
            if not better:
                return chosen
            chosen = min(better, key=lambda c: (self.judged(c).short_hours, -self.judged(c).profit))

    def _mends(self, action: Action, chosen: Course) -> bool:
        tonight, short = self._outlook.tonight, self.judged(chosen).short_hours
        return short > 0 and hours_short(tonight, turns_under((*chosen, action), tonight)) < short

    def _pays(self, action: Action) -> bool:
        """Alone. What does not, pays less still beside something else."""
        return self.judged((self._alone[action.name],)).pays

    def _improves(self, course: Course, on: Course) -> bool:
        own, before = self.judged(course), self.judged(on)
        if own.short_hours != before.short_hours:
            return own.short_hours < before.short_hours
        return own.profit > before.profit and self._outlook.saved(course, on).low > 0

    def _cost(self, course: Course) -> float:
        """In hours of waiting, with all that the policies go on to add."""
        tonight, days, price = self._outlook.tonight, self._outlook.days[course], self._price
        later = days.calls.mean() * tonight.call_terms.shift_hours * price.called
        later += days.extensions.mean() * tonight.extension_terms.extra_hours * price.extended
        return float(later) + sum(
            action.hours
            * (price.extended if action.kind == "extend" else price.called)
            * _relative_cost(tonight, action.turn.shift.provider)
            for action in course
        )


def _by_name(actions: list[Action]) -> dict[str, Action]:
    """The first of any that are alike, as when two who work the same hours are absent."""
    first: dict[str, Action] = {}
    for action in actions:
        first.setdefault(action.name, action)
    return first


def _relative_cost(tonight: Tonight, provider: str) -> float:
    types = tonight.department.providers
    own, usual = types[provider].cost_per_hour, types[tonight.call_terms.provider].cost_per_hour
    return own / usual if own is not None and usual else 1.0

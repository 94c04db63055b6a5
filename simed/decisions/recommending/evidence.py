"""What the simulations show of one option, against today."""

import math
from dataclasses import dataclass

import pandas as pd

from simed.decisions.recommending.candidates import Option
from simed.decisions.recommending.today import Today
from simed.findings import TERMINAL
from simed.prose import listed
from simed.results.losers import Losers
from simed.results.option_kinds import KINDS
from simed.results.results import Results
from simed.results.tables import roster_of
from simed.results.wording import COST, HOURS, WAIT, Figure, figures_of

MAIN_MODEL = "the main model"


@dataclass(frozen=True)
class Evidence:
    name: str
    option: Option
    own: dict[str, Figure]
    base: dict[str, Figure]
    """These two are its figures and today's, in the reported run."""
    own_reruns: pd.DataFrame
    base_reruns: pd.DataFrame
    """The same under the other models, by model."""
    extra: float
    """What it adds to `price_of` today's plan; NaN if it has no price."""
    losers: Losers
    breach: str = ""
    """The first rule of cover that it breaks, in words."""

    @property
    def gain(self) -> float:
        """Minutes off the mean wait, in the reported run."""
        return -self.own[WAIT].diff

    @property
    def gains(self) -> list[float]:
        """In every model."""
        return [self.gain, *self.own_reruns.gain_min]

    def in_each_model(self, metric: str) -> dict[str, tuple[float, float]]:
        """Today's figure and its own."""
        others = {
            str(model): (self.base_reruns[metric][model], own)
            for model, own in self.own_reruns[metric].items()
        }
        return {MAIN_MODEL: (self.base[metric].mean, self.own[metric].mean), **others}

    def failure(self) -> str:
        """Why it is unsafe, or its figures cannot be taken at their word; empty if neither."""
        if self.breach:
            return f"It is unsafe. {self.breach}"
        if self.own["unseen"].mean > 0 or math.isnan(self.gain):
            return "It cannot keep up: some patients are never reached."
        return ""

    def doubt(self) -> str:
        """Why it is not surely better than today, whatever it costs; empty if it is."""
        if (change := self.own[WAIT].change) >= 0:
            return "It makes waits longer." if change else "Its gain is within the noise."
        if self.own["lwbs_rate"].change > 0:
            return "More patients leave without being seen."
        if lost := [str(m) for m, gain in self.own_reruns.gain_min.items() if not gain > 0]:
            return f"It does not shorten the wait with {listed(lost)}."
        return self.losers.unfairness()


def evidence_for(
    name: str, option: Option, today: Today, results: Results, gains: pd.DataFrame
) -> Evidence:
    figures, plans = figures_of(results.summary), (name, today.name)
    own, base = (gains[gains.plan == plan].set_index("model") for plan in plans)
    extra = price_of(name, today, results) - price_of(today.name, today, results)
    broken = today.breaches_of(roster_of(results.shifts[results.shifts.plan == name]))
    return Evidence(
        name,
        option,
        own=figures[name],
        base=figures[today.name],
        own_reruns=own,
        base_reruns=base,
        extra=math.nan if KINDS[option.kind].cost == "unknown" else extra,
        losers=Losers(results, figures, name),
        breach=TERMINAL.reason(broken[0].finding) if broken else "",
    )


def price_of(plan: str, today: Today, results: Results) -> float:
    """A day's cost or, with no costs, its hours with each flexible one at its price."""
    figures = figures_of(results.summary)[plan]
    if today.department.has_costs:
        return figures[COST].mean
    price = figures[HOURS].mean
    for policy in results.manifest.plans[plan].policies:
        if terms := policy.extension:
            hours = figures["extensions_per_day"].mean * terms["extra_hours"]
            price += hours * (terms["cost_factor"] - 1)
        if terms := policy.surge:
            hours = figures["surge_shifts_per_day"].mean * terms["shift_hours"]
            price += hours * (terms["cost_factor"] - 1)
    return price

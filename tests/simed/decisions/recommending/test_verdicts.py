"""The judge, on made-up gains and prices. Nothing is simulated.

Today 60 patients come, wait 60 minutes and are seen in 40 rostered hours. So a minute off the mean
wait is an hour of waiting, and a shift of 8 hours must gain 40 minutes to save the usual 5 an hour.
"""

import math
from dataclasses import dataclass, field
from functools import cache

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simed
from simed.decisions.recommending.candidates import Option
from simed.decisions.recommending.preferences import Terms
from simed.decisions.recommending.today import Today
from simed.decisions.recommending.verdicts import Judge
from simed.results.manifest import Manifest, PlanFacts, PolicyFacts
from simed.results.option_kinds import KINDS
from simed.results.wording import COST, HOURS, WAIT
from tests.support import small

RECOMMENDED = "Recommended."
NOTHING_BETTER = "The search found nothing better than today's plan."


@dataclass
class Tried:
    kind: str
    gain: float
    hours: float = 0
    """That it adds."""
    others: tuple[float, ...] | None = None
    """Its gain with models a and b. The default is the same gain."""
    noise: float = 0.2
    rises: dict[str, float] = field(default_factory=dict)
    """Of other metrics, each beyond doubt."""
    policies: list[PolicyFacts] = field(default_factory=list)
    rise_at_three: float = 0


@cache
def scenario(cost):
    costs = {"providers": {"physician": {"cost_per_hour": cost}}} if cost else {}
    classes = [{"name": "urgent", "share": 0.5}, {"name": "minor", "share": 0.5}]
    return simed.load_scenario(small(arrivals={"per_day": 60}, acuity=classes, **costs))


def judge(options, *, wait=60, for_beds=None, cost=None, **terms):
    """The table of options, by plan."""
    today = {WAIT: wait, HOURS: 40, COST: 40 * (cost or math.nan), "within_stay_target": 0.7}
    today |= {f"{WAIT}_urgent": wait, f"{WAIT}_minor": wait, "lwbs_rate": 0.02, "unseen": 0}
    today |= {"surge_shifts_per_day": 0, "extensions_per_day": 0}
    summary, hourly, gains, plans = [], [], [], {}
    for name, own in {"current": Tried("", 0), **options}.items():
        rises = {WAIT: -own.gain, HOURS: own.hours, COST: own.hours * (cost or 0)} | own.rises
        for metric, base in today.items():
            diff, noise = rises.get(metric, 0), own.noise if metric == WAIT else 0
            ends = (diff, diff - noise, diff + noise)
            summary.append((name, metric, *(base + each for each in ends), *ends))
        for hour in range(24):
            mean = wait + (own.rise_at_three if hour == 3 else 0)
            hourly.append((name, hour, 2.5, 0.0, mean, mean + 1))
        gains += zip("ab", [name] * 2, own.others or [own.gain] * 2, strict=True)
        plans[name] = PlanFacts(engine="", load=0.8, wait_for_beds=for_beds, policies=own.policies)
    columns = {
        "summary": (summary, "plan metric mean ci_low ci_high diff diff_low diff_high"),
        "hourly": (hourly, "plan hour arrivals lwbs_rate mean_wait_min wait_high"),
        "gains": (gains, "model plan gain_min"),
    }
    tables = {key: pd.DataFrame(rows, columns=c.split()) for key, (rows, c) in columns.items()}
    results = simed.Results(Manifest.model_construct(plans=plans), tables)
    found = Judge(Today(scenario(cost), Terms(**terms)), results, tables["gains"])
    rows = found.rows({name: Option(own.kind, "do it", {}) for name, own in options.items()})
    return pd.DataFrame(rows).set_index("plan")


def verdict(option, **keys):
    return judge({"it": option}, **keys).verdict["it"]


def chosen(options, **keys):
    return list(judge(options, **keys)["rank"].dropna().sort_values().index)


@pytest.mark.parametrize(
    ("option", "keys", "words"),
    [
        (Tried("move", 5), {}, RECOMMENDED),
        (Tried("move", 5, rises={"unseen": 1}), {}, "cannot keep up"),
        (Tried("move", math.nan), {}, "cannot keep up"),
        (Tried("move", -5), {}, "makes waits longer"),
        (Tried("move", 5, noise=5.1), {}, "within the noise"),
        (Tried("move", 1.7), {}, "too small"),  # 3% of the wait is 1.8
        (Tried("move", 1.9), {}, RECOMMENDED),
        (Tried("move", 0.9), {"wait": 10}, "too small"),
        (Tried("move", 1), {"wait": 10}, RECOMMENDED),
        (Tried("move", 5, rises={"lwbs_rate": 0.001}), {}, "More patients leave"),
        (Tried("move", 5, others=(4, 0)), {}, "does not shorten the wait with b."),
        (Tried("move", 5, others=(-1, math.nan)), {}, "does not shorten the wait with a and b."),
        (Tried("bound", 30), {}, "the most that moving shifts can give"),
        (Tried("add", 41, 8), {}, RECOMMENDED),
        (Tried("add", 32, 8), {}, "it saves 4.0 hours of waiting, and 5 are asked"),
        (Tried("add", 32, 8), {"cost": 250}, "it saves 4.0 hours of waiting, and 5 are asked"),
        (Tried("add", 32, 8), {"worth": 4}, RECOMMENDED),
        (Tried("add", 50, 8), {"for_beds": 0.6}, "beds come before more staff"),
        (Tried("add", 50, 8), {"for_beds": 0.5}, RECOMMENDED),
        (Tried("move", 5), {"for_beds": 0.9}, RECOMMENDED),
        (Tried("drop", -2.9, -8), {}, RECOMMENDED),  # 5% of the wait is 3
        (Tried("drop", -1, -8, others=(-1, -3.1)), {}, "It is missed"),
        (Tried("drop", -1, -8, others=(-1, math.nan)), {}, "It is missed"),
        (Tried("drop", -1.9, -8), {"wait": 10}, RECOMMENDED),
        (Tried("drop", -2.1, -8), {"wait": 10}, "It is missed"),
        (Tried("add", 50, 8), {"budget": 47}, "over the budget"),
        (Tried("add", 50, 8), {"budget": 47.9}, RECOMMENDED),  # the same, to half a percent
        (Tried("add", 50, 8), {"budget": 11_000, "cost": 250}, "over the budget"),
        (Tried("move", 5), {"budget": 30}, "over the budget"),
        (Tried("department", 5), {"budget": 30}, RECOMMENDED),
    ],
)
def test_each_verdict(option, keys, words):
    assert words in verdict(option, **keys)


@pytest.mark.parametrize(
    ("option", "terms", "words"),
    [
        (Tried("target", 21, 16), {"target": {WAIT: 40}}, RECOMMENDED),  # whatever it is worth
        (Tried("target", 19.9, 16), {"target": {WAIT: 40}}, RECOMMENDED),  # within the noise
        (Tried("target", 19, 16), {"target": {WAIT: 40}}, "misses the target"),
        (Tried("target", 21, 16), {"target": {WAIT: 40}, "budget": 50}, "over the budget"),
        (Tried("target", 9, 8), {"target": {"within_stay_target": 0.8}}, "misses the target"),
        (
            Tried("target", 9, 8, rises={"within_stay_target": 0.15}),
            {"target": {"within_stay_target": 0.8}},
            RECOMMENDED,
        ),
        (Tried("target", -15, -8), {"target": {WAIT: 80}}, RECOMMENDED),
        (Tried("target", 0, noise=0), {"target": {WAIT: 80}}, NOTHING_BETTER),
        (Tried("target", 5, 2), {"target": {WAIT: 80}}, NOTHING_BETTER),  # today's is cheaper
        (Tried("target", -5), {"target": {WAIT: 80}}, NOTHING_BETTER),
        (Tried("target", 10, 8), {"budget": 50}, RECOMMENDED),
        (Tried("target", -15, -8), {"budget": 35}, RECOMMENDED),
        (Tried("target", -15, -8), {"budget": 30}, "over the budget"),
        (Tried("target", -4, 2), {"budget": 50}, NOTHING_BETTER),  # today's waits are shorter
        (Tried("target", 0.1, 2), {"budget": 50}, NOTHING_BETTER),
    ],
)
def test_the_search_is_judged_on_its_aim(option, terms, words):
    assert words in verdict(option, **terms)


@pytest.mark.parametrize(
    ("gains", "best"), [((7.9, 8, 10), "two"), ((8, 9, 10), "one"), ((2, 7, 10), "three")]
)
def test_the_fewest_moves_that_give_four_fifths_of_the_best_gain_win(gains, best):
    names = ("one", "two", "three")
    table = judge({name: Tried("move", gain) for name, gain in zip(names, gains, strict=True)})
    assert table.verdict[best] == RECOMMENDED
    assert set(table.verdict.drop(best)) == {f"It holds, but '{best}' is the better buy."}


def test_what_is_paid_for_ranks_by_its_gain_for_its_price():
    options = {"long": Tried("add", 55, 10), "short": Tried("add", 36, 6)}
    assert chosen(options | {"calls": Tried("flexible on top", 14, 2)}) == ["calls", "short"]
    assert chosen(options | {"calls": Tried("flexible on top", 11, 2)}) == ["short", "calls"]


def test_a_tie_goes_to_the_option_that_was_tried_first():
    assert chosen({"z": Tried("flexible", 5), "a": Tried("flexible", 5)}) == ["z"]
    assert chosen({"z": Tried("add", 48, 8), "a": Tried("flexible on top", 24, 4)}) == ["z", "a"]


def test_the_aim_comes_first_then_what_is_free_unless_beds_are_short():
    options = {"beds": Tried("department", 40), "add": Tried("add", 50, 8)}
    options |= {"drop": Tried("drop", -1, -8), "swap": Tried("flexible", 9)}
    assert chosen(options) == ["swap", "drop", "add"]
    assert "not among the best three" in judge(options).verdict["beds"]
    options |= {"move": Tried("move", 2), "aim": Tried("target", 30, 16)}
    assert chosen(options, target={WAIT: 40}) == ["aim", "move", "swap"]
    assert chosen(options, target={WAIT: 40}, for_beds=0.7) == ["aim", "beds", "move"]


def test_with_no_costs_a_flexible_hour_is_priced_in_rostered_ones():
    calls = PolicyFacts(method="", surge={"shift_hours": 8, "cost_factor": 1.5})
    stays = PolicyFacts(method="", extension={"extra_hours": 2, "cost_factor": 2})
    rises = {"surge_shifts_per_day": 0.5, "extensions_per_day": 1}
    option = Tried("flexible on top", 30, 6, rises=rises, policies=[calls, stays])
    assert judge({"it": option}).extra_price["it"] == 4 * 1.5 + 2 * 2
    assert math.isnan(judge({"it": Tried("department", 5)}).extra_price["it"])


def test_it_names_the_hours_and_the_classes_that_are_worse_off():
    rises = {f"{WAIT}_minor": 4, f"{WAIT}_urgent": 0.9}
    options = {"much": Tried("move", 5, rises=rises, rise_at_three=7)}
    table = judge(options | {"little": Tried("move", 5, rise_at_three=2.9)})
    assert list(table.worse_off) == [
        "Those who come in 03:00-04:00 wait up to 7 min longer. Class minor waits 4 min longer.",
        "",
    ]


_gains = st.integers(-10, 59)
_options = st.lists(
    st.builds(
        Tried,
        st.sampled_from([kind for kind in KINDS if kind != "target"]),
        _gains,
        st.integers(-8, 12),
        st.none() | st.tuples(_gains, _gains),
        st.sampled_from([0.2, 6]),
    ),
    min_size=1,
    max_size=6,
).map(lambda options: {f"option {place}": each for place, each in enumerate(options)})


@settings(max_examples=40)
@given(_options, st.none() | st.integers(35, 50), st.integers(0, 8))
def test_whatever_is_recommended_keeps_every_promise(options, budget, worth):
    table = judge(options, budget=budget, worth=worth)
    best = table.dropna(subset="rank")
    assert sorted(best["rank"]) == [1, 2, 3][: len(best)]
    assert best.kind.is_unique
    assert list(table.verdict == RECOMMENDED) == list(table["rank"].notna())
    for name, row in best.iterrows():
        own = options[name]
        assert row.gain_low == min([own.gain, *(own.others or ())])
        assert row.gain_low >= -3 if own.kind == "drop" else row.gain_low > 0
        assert own.kind == "drop" or own.gain > own.noise
        assert own.kind != "bound"
        assert own.kind == "department" or budget is None or 40 + own.hours <= budget
        if own.kind in ("add", "flexible on top"):
            assert own.gain >= worth * own.hours - 1e-9


@settings(max_examples=15)
@given(_options)
def test_neither_the_currency_nor_a_hopeless_option_changes_the_choice(options):
    hopeless = {kind: Tried(kind, -30) for kind in KINDS if kind != "target"}
    assert chosen(options) == chosen(hopeless | options, cost=256)

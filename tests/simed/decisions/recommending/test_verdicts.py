"""The judge, on made-up gains and prices. Nothing is simulated.

Today 60 patients come, wait 60 minutes and are seen in 40 rostered hours. So a minute off the mean
wait is an hour of waiting, and a shift of 8 hours must gain 40 minutes to save the usual 5 an hour.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache, partial

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import simed
from simed.decisions.recommending.candidates import Option
from simed.decisions.recommending.preferences import Terms
from simed.decisions.recommending.today import Today
from simed.decisions.recommending.verdicts import Judge
from simed.results.columns import make_table
from simed.results.manifest import Manifest, PlanFacts, PolicyFacts, RecommendationFacts
from simed.results.option_kinds import KINDS
from simed.results.wording import COST, HOURS, WAIT, Figure
from tests.support import SIX_SHIFTS, small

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
    days: tuple[int, ...] = ()
    """Those that it changes, if not all."""


@cache
def scenario(cost, is_safe):
    costs = {"providers": {"physician": {"cost_per_hour": cost}}} if cost else {}
    classes = [{"name": "urgent", "share": 0.5}, {"name": "minor", "share": 0.5}]
    keys = {"arrivals": {"per_day": 60}, "acuity": classes, **costs}
    if not is_safe:
        keys |= {
            "shifts": SIX_SHIFTS[:3] + SIX_SHIFTS[4:],
            "cover": {"physician": {"09:00-15:00": 2}},
        }
    return simed.load_scenario(small(**keys))


def judged(options, *, wait=60, for_beds=None, cost=None, is_safe=True, **terms):
    """Results, as `recommend` makes them."""
    today = {WAIT: wait, HOURS: 40, COST: 40 * (cost or math.nan), "within_stay_target": 0.7}
    today |= {"lwbs_rate": 0.02, "unseen": 0, "overtime_min_per_day": 0}
    today |= {"surge_shifts_per_day": 0, "extensions_per_day": 0}
    for group in ("urgent", "minor"):
        today |= {f"{WAIT}_{group}": wait, f"within_target_{group}": 0.8, f"lwbs_rate_{group}": 0}
    tables, plans, terms = defaultdict(list), {}, Terms(**terms)
    for name, own in {"current": Tried("", 0, noise=0), **options}.items():
        rises = {WAIT: -own.gain, HOURS: own.hours, COST: own.hours * (cost or 0)} | own.rises
        means = {metric: base + rises.get(metric, 0) for metric, base in today.items()}
        for metric, base in today.items():
            diff, noise = rises.get(metric, 0), own.noise if metric == WAIT else 0
            ends = (diff, diff - noise, diff + noise)
            figure = Figure(*(base + each for each in ends), *ends)
            tables["summary"].append({"plan": name, "metric": metric, **figure._asdict()})
        for number, sign in enumerate((1, -1)):
            drawn = means[WAIT] + sign * own.noise / 12.7 * (-1) ** len(plans)
            tables["replications"].append({"plan": name, "replication": number, WAIT: drawn})
        for hour in range(168 if any(each.days for each in options.values()) else 24):
            is_worse = hour % 24 == 3 and hour // 24 in (own.days or range(7))
            mean = wait + own.rise_at_three * is_worse
            row = {"hour": hour, "arrivals": 2.5, "lwbs_rate": 0, WAIT: mean, "wait_high": mean + 1}
            tables["hourly"].append({"plan": name, **row})
        for shift in [simed.Shift(0, 24), *[simed.Shift(9, 8, own.days)] * bool(own.days)]:
            tables["shifts"].append({"plan": name, **shift.as_row()})
        for model, gain in zip("ab", own.others or [own.gain] * 2, strict=True):
            row = means | {WAIT: wait - gain, "gain_min": gain}
            row["meets_target"] = terms.meets_the_target(row)
            tables["gains"].append({"model": model, "plan": name, **row})
        plans[name] = PlanFacts(engine="", load=0.8, wait_for_beds=for_beds, policies=own.policies)
    tables = {name: pd.DataFrame(rows) for name, rows in tables.items()}
    manifest = Manifest.model_construct(plans=plans)
    found = {name: Option(own.kind, "do it", {}) for name, own in options.items()}
    today = Today(scenario(cost, is_safe), terms)
    judge = Judge(today, found, simed.Results(manifest, tables), tables["gains"])
    manifest.recommendation = RecommendationFacts(
        **{"terms": [], "basis": [], "alerts": [], "left_out": {}, "models_left_out": {}},
        **{"price": judge.price, "answer": judge.answer, "clauses": judge.clauses},
        **{"target": terms.target, "budget": terms.budget},
    )
    tables |= {"options": make_table("options", judge.rows()), "acuity": make_table("acuity", [])}
    return simed.Results(manifest, tables)


def judge(options, **keys):
    """The table of options, by plan."""
    return judged(options, **keys).options.set_index("plan")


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
        (Tried("move", 2, rise_at_three=8), {}, RECOMMENDED),
        (Tried("move", 2, rise_at_three=9), {}, "saves 2 min on the whole, but at some hours"),
        (Tried("move", 2, rise_at_three=9, days=(6,)), {}, "is up to 9 min longer"),
        (Tried("move", 2, rise_at_three=9), {"budget": 40}, "is up to 9 min longer"),
        (Tried("move", 2, rise_at_three=9), {"target": {WAIT: 59}}, "is up to 9 min longer"),
        (Tried("move", 4, rise_at_three=30), {}, RECOMMENDED),
        (Tried("move", 4, rise_at_three=45), {}, "is up to 45 min longer"),
        (Tried("flexible", 4, 2), {}, "it saves 2.0 hours of waiting"),  # it was to cost nothing
        (Tried("drop", -7.9, -8), {}, RECOMMENDED),  # a fifth of 5 hours, for each of 8
        (Tried("drop", -8.1, -8), {}, "it adds up to 1.0 hours of waiting"),
        (Tried("drop", -1.5, -1), {}, "it adds up to 1.5 hours of waiting"),  # it saves little
        (Tried("drop", -1.5, -8), {"worth": 0.5}, "It is missed"),
        (Tried("drop", -1, -8, others=(-1, -8.1)), {}, "It is missed"),
        (Tried("drop", -1, -8, others=(-1, math.nan)), {}, "It is missed"),
        (Tried("drop", -11, -24), {}, "rises by up to 11 min"),
        (Tried("drop", -1, -8, rises={"lwbs_rate": 0.003}), {}, "more patients leave"),
        (Tried("drop", -1, -8, rises={"lwbs_rate": 0.001}), {}, RECOMMENDED),
        (Tried("drop", -0.01, -0.01), {}, "saves next to nothing"),  # overtime takes its place
        (Tried("drop", -3, -8), {"target": {WAIT: 62}}, "It misses the target."),
        (Tried("drop", -3, -8), {"target": {WAIT: 30}}, "further from the target"),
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
        (Tried("target", -15, -8, others=(-15, -21)), {"target": {WAIT: 80}}, "With b, it misses"),
        (Tried("target", 21, 16, others=(21, 5)), {"target": {WAIT: 40}}, RECOMMENDED),
        (Tried("target", 21, 16, others=(-1, 21)), {"target": {WAIT: 40}}, "With a, it misses"),
        (Tried("target", 10, 8, others=(3, -1)), {"budget": 50}, "not shorten the wait with b"),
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
    del options["add"]
    assert chosen(options, target={WAIT: 40}) == ["aim", "move", "swap"]
    assert chosen(options, target={WAIT: 40}, for_beds=0.7) == ["aim", "beds", "move"]


SEARCHED = {"searched": Tried("target", 13, 5)}
LISTED = {"short": Tried("add", 18, 4.5), "long": Tried("add", 24, 10), **SEARCHED}


@pytest.mark.parametrize(
    ("options", "terms", "answer", "words"),
    [
        (LISTED, {"budget": 45}, "short", "The budget is 45 rostered hours a day, and today's"),
        (LISTED, {"budget": 50}, "long", "No option within the budget has a clearly shorter wait"),
        (LISTED, {"budget": 42}, "current", "No option within the budget clearly shortens"),
        (LISTED, {"budget": 30}, "", "The cheapest is 'current', at 40 rostered hours a day."),
        (LISTED, {"target": {WAIT: 50}}, "short", "is at most 50 min, and today it is 60 min."),
        (LISTED, {"target": {WAIT: 40}}, "long", "The first change is the cheapest"),
        (LISTED, {"target": {WAIT: 70}}, "current", "Today already meets it"),
        (LISTED, {"target": {WAIT: 30}}, "", "is 'long': the mean wait is 36 min (target 30 min)"),
        (LISTED, {"target": {WAIT: 35.8}}, "", "the mean wait is 36.00 min (target 35.8 min)"),
        (LISTED, {"target": {WAIT: 40}, "budget": 45}, "", "within the budget is 'short'"),
        ({"all": Tried("bound", 20), **SEARCHED}, {"budget": 45}, "all", "The budget is"),
        (
            {"dear": Tried("add", 18.1, 5), "cheap": Tried("add", 18, 2)},
            {"budget": 45},
            "cheap",
            "No option within the budget has a clearly shorter wait",
        ),
        (
            {"frail": Tried("add", 20, 4, others=(20, -1)), **SEARCHED},
            {"budget": 45},
            "searched",
            "'frail' has a shorter wait within it, but is not recommended. It does not shorten",
        ),
        (
            {"frail": Tried("move", 12, others=(12, -1)), **SEARCHED},
            {"target": {WAIT: 50}},
            "searched",
            "'frail' meets the target for less, but is not recommended. With b, it misses",
        ),
    ],
)
def test_every_option_may_be_the_answer_and_the_page_says_what_was_asked(
    options, terms, answer, words
):
    results = judged(options, **terms)
    page = simed.first_page(results)
    assert results.manifest.recommendation.answer == answer
    assert words in " ".join(page.lead)
    assert [each.plan for each in page.proposals] == [answer] * (answer in options)
    assert page.headline.startswith("No change that was tried meets") == (answer == "")


@pytest.mark.parametrize("terms", [{"budget": 45}, {"target": {WAIT: 70}}])
def test_todays_plan_is_no_answer_if_it_is_unsafe(terms):
    options = {"safe": Tried("mend", -2, days=tuple(range(7))), "unsafe": Tried("move", 9)}
    page = simed.first_page(judged(options, is_safe=False, **terms))
    assert [each.plan for each in page.proposals] == ["safe"]
    assert "already" not in page.headline
    assert page.trust[-1].count("apart from a change that safety needs") == 1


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


@pytest.mark.parametrize(
    ("option", "words"),
    [
        (
            Tried("move", 5, rises={"within_target_urgent": -0.03}),
            "Fewer of urgent meet their target: 77.0%, against 80.0% today.",
        ),
        (
            Tried("move", 5, rises={"lwbs_rate_minor": 0.01, "within_target_urgent": 0.03}),
            "More of minor leave without being seen: 1.0%, against 0.0% today.",
        ),
        (
            Tried("move", 5, rise_at_three=12, days=(6,)),  # under 2 min on an average day
            "Those who come in Sun 03:00-Sun 04:00 wait up to 12 min longer.",
        ),
        (
            Tried("move", 5, rises={"overtime_min_per_day": 40}),
            "Providers work 40 min more overtime a day.",
        ),
        (Tried("drop", -1, -8), "Waits are a little longer on the whole, but no hour stands out."),
    ],
)
def test_nobody_who_loses_goes_unmentioned(option, words):
    assert judge({"it": option}).worse_off["it"] == words


UNASKED_FOR = [name for name, kind in KINDS.items() if kind.must not in ("meet the aim", "be safe")]
_quick = partial(settings, phases=[Phase.generate])  # to shrink a failure would take minutes
_gains = st.integers(-10, 59)
_options = st.lists(
    st.builds(
        Tried,
        st.sampled_from(UNASKED_FOR),
        _gains,
        st.integers(-8, 12),
        st.none() | st.tuples(_gains, _gains),
        st.sampled_from([0.2, 6]),
    ),
    min_size=1,
    max_size=6,
).map(lambda options: {f"option {place}": each for place, each in enumerate(options)})


@_quick(max_examples=15)
@given(_options, st.integers(0, 8))
def test_whatever_is_recommended_keeps_every_promise(options, worth):
    table = judge(options, worth=worth)
    best = table.dropna(subset="rank")
    assert sorted(best["rank"]) == [1, 2, 3][: len(best)]
    assert best.kind.is_unique
    assert list(table.verdict == RECOMMENDED) == list(table["rank"].notna())
    for name, row in best.iterrows():
        own = options[name]
        assert row.gain_low == min([own.gain, *(own.others or ())])
        assert own.kind != "bound"
        if KINDS[own.kind].must == "not be missed":
            assert own.hours < 0 and row.gain_low >= worth / 5 * own.hours - 1e-9
        else:
            assert row.gain_low > 0 and own.gain > own.noise
            assert own.kind == "department" or own.gain >= worth * own.hours - 1e-9


@_quick(max_examples=25)
@given(_options, st.integers(35, 50))
def test_no_option_within_a_budget_beats_the_answer_unless_the_page_says_why(options, budget):
    results = judged(options, budget=budget)
    priced = {name: own for name, own in options.items() if own.kind != "department"}
    within = {name: own for name, own in priced.items() if 40 + own.hours <= 1.005 * budget}
    page, name = simed.first_page(results), results.manifest.recommendation.answer
    assert {each.plan for each in page.proposals} & set(priced) <= set(within)
    assert bool(name) == bool(within or budget >= 40)
    answer = within.get(name, Tried("", 0, noise=0))
    assert name not in within or page.proposals[0].plan == name
    better = [
        own for own in within.values() if own.gain > max(answer.gain + answer.noise, own.noise)
    ]
    assert all(min(own.others or [1]) <= 0 for own in better)
    assert not better or "but is not recommended. It " in page.lead[1]


@_quick(max_examples=25)
@given(_options, st.integers(10, 75))
def test_no_option_that_meets_a_target_in_every_model_is_cheaper_than_the_answer(options, limit):
    name = judged(options, target={WAIT: limit}).manifest.recommendation.answer
    plans = {"current": Tried("", 0), **options}
    sure = [
        own.hours
        for own in plans.values()
        if own.kind != "department" and 60 - min([own.gain, *(own.others or ())]) <= limit
    ]
    assert name or not sure
    if name:
        assert 60 - plans[name].gain <= limit
        assert all(plans[name].hours <= hours for hours in sure)


@_quick(max_examples=5)
@given(_options)
def test_neither_the_currency_nor_a_hopeless_option_changes_the_choice(options):
    hopeless = {kind: Tried(kind, -30) for kind in UNASKED_FOR}
    assert chosen(options) == chosen(hopeless | options, cost=256)

"""Options that keep the rules of cover, and options for some days of the week."""

import pytest

import simed
from simed import Shift
from simed.decisions.recommending import gains, target
from simed.decisions.recommending.candidates import OptionFinder
from simed.decisions.recommending.preferences import terms_of
from simed.decisions.recommending.today import Today
from simed.decisions.recommending.weekdays import busy_and_quiet
from simed.experiment.pinning import pinned
from simed.progress import silent
from simed.results.tables import roster_of
from tests.optimizers.staffing.test_cover_and_days import TYPICAL, by_day, heads, teaching
from tests.support import ROOT, small

NIGHT_PA = small(
    ["07:00-15:00", "11:00-19:00", "15:00-23:00", Shift(23, 8, provider="pa")],
    arrivals={"per_day": 45},
    productivity=TYPICAL,
    acuity=[{"name": "urgent", "share": 0.3}, {"name": "minor", "share": 0.7}],
    providers={"pa": {"sees": "minor"}},
)


@pytest.fixture(autouse=True)
def _roughly_and_with_no_policies(monkeypatch):
    monkeypatch.setattr(gains, "_DAYS_TO_SIMULATE", 200)
    monkeypatch.setattr(OptionFinder, "_flexible_hours", lambda self, reason: None)


def today_of(scenario, **terms):
    return Today(pinned(simed.load_scenario(scenario)), terms_of(**terms))


def rosters_of(results):
    return {plan: roster_of(own) for plan, own in results.shifts.groupby("plan")}


@pytest.mark.parametrize(
    ("factors", "expected"),
    [
        ([1.2, 1.08, 1, 1, 1, 0.85, 0.85], ("Mon Tue", "Mon", "Sat Sun")),
        ([1, 1, 1, 1, 1, 0.8, 0.8], ("Mon Tue Wed Thu Fri", "Mon Tue Wed Thu Fri", "Sat Sun")),
        ([1, 1, 1, 0.9, 1, 1.3, 1], ("Sat", "Sat", "Thu")),
        ([1.01, 1, 1, 1, 1, 0.99, 1], None),
        ([1, 1, 1, 1, 1, 0, 0], None),
    ],
)
def test_the_busy_and_quiet_days(factors, expected):
    today = today_of(small(arrivals={"per_day": 60, "by_weekday": factors}))
    days = busy_and_quiet(today.department, today.roster)
    assert (days and tuple(map(" ".join, days))) == expected


def test_each_option_by_weekday_changes_only_its_days_and_no_kept_shift():
    today = today_of(teaching({"from": "current"}), keep="10:00-18:00")
    options = OptionFinder(today, {}, 1, silent)
    options.by_weekday()
    changed = {}
    for name, plan in options.scenario().plans.items():
        roster = plan.schedule.solve(None).answer
        assert Shift(10, 8) in roster
        assert (heads(roster, "physician") >= heads(roster, "resident").clip(1)).all()
        changed[name] = {day for day, *_ in set(by_day(roster)) ^ set(by_day(today.roster))}
    assert changed["add a shift on Mon (resident)"] == {0}
    assert changed["add a shift on Mon,Tue (physician)"] == {0, 1}
    assert changed["drop a shift on Sat,Sun"] == {5, 6}


def test_keep_reads_a_shift_as_it_is_printed_and_names_one_that_is_not_there():
    assert today_of(NIGHT_PA, keep=["23:00-07:00 (pa)", "7a-3p"]).kept == (
        Shift(7, 8),
        Shift(23, 8, provider="pa"),
    )
    for text, words in [("22:00-07:00", "Did you mean '23:00-07:00 "), ("nights", "a start and")]:
        with pytest.raises(simed.InputError, match=f"--keep: .*{words}"):
            today_of(NIGHT_PA, keep=text).schedule()


def test_a_budget_too_small_for_a_physician_tries_a_cheaper_type():
    today = today_of(ROOT / "scenarios/urgent-care.yaml", budget=5600)
    vary = target.search_scenario(today, {"cost_per_day": 4400}).search.vary
    assert "np" in vary["plans.searched.schedule.provider"].choices


@pytest.mark.slow
def test_of_an_unsafe_roster_only_safe_changes_are_recommended(tmp_path):
    results = simed.recommend(NIGHT_PA, out=tmp_path, jobs=1)
    chosen, rosters = results.options.dropna(subset="rank").sort_values("rank"), rosters_of(results)
    assert chosen.plan.iloc[0] == "make it safe"
    assert all(heads(rosters[plan], "physician").min() for plan in chosen.plan)
    assert "23:00-07:00" in simed.first_page(results).doubts[0]


@pytest.mark.slow
def test_the_teaching_example_gets_a_safe_trade_of_no_extra_cost(tmp_path):
    results = simed.recommend(ROOT / "scenarios/teaching.yaml", out=tmp_path, jobs=1)
    rosters, first = rosters_of(results), next(results.options.query("rank == 1").itertuples())
    assert (first.kind, first.extra_price) == ("trade", pytest.approx(0, abs=1e-6))
    before, after = (heads(rosters[plan]).reshape(7, -1) for plan in ("current", first.plan))
    assert after[0].sum() > before[0].sum()
    for roster in rosters.values():
        physicians = heads(roster, "physician")
        assert physicians.min() >= 1
        assert physicians.reshape(7, 24, 60)[:, 10:22].min() >= 2
        assert (heads(roster, "resident") <= 2 * physicians).all()

"""A plan that breaks a rule of cover is never called best."""

import simed
from simed import Shift
from simed.results.favourite import favourite_of
from simed.results.report.sweep import sweep_sentences
from simed.results.search_summary import search_answer
from simed.results.wording import verdicts
from tests.support import evaluate, figure, plan, small

DOCTORS = [Shift(hour, 8) for hour in (0, 8, 12, 16)]
RESIDENTS = [Shift(hour, 8, provider="resident") for hour in (0, 8, 16)] * 3
TYPICAL = {"method": "typical", "patients_per_hour": 2}
PRICES = {"physician": {"cost_per_hour": 250}, "resident": {"cost_per_hour": 35}}


def department(**rosters):
    plans = {name: plan(shifts) for name, shifts in rosters.items()}
    return small(providers=PRICES, plans=plans)


def test_a_run_does_not_favour_it():
    results = evaluate(department(current=DOCTORS, cheap=RESIDENTS))
    answer = favourite_of(results)
    assert answer.plan == "current"
    assert "'cheap'" in answer.remarks[0]
    assert "unsafe" in verdicts(results.summary, results.manifest)["cheap"]
    assert results.manifest.warnings[0].kind == "no physician"
    allowed = department(current=DOCTORS, cheap=RESIDENTS) | {"cover": {"physician": 0}}
    assert favourite_of(evaluate(allowed)).plan == "cheap"


def test_a_safe_plan_that_is_slower_and_dearer_takes_the_place_of_an_unsafe_baseline():
    data = department(current=RESIDENTS, lavish=DOCTORS * 2, safe=DOCTORS)
    assert favourite_of(evaluate(data)).plan == "safe"


def test_one_more_shift_a_week_is_not_called_the_same_cost():
    results = evaluate(department(current=DOCTORS, more=[*DOCTORS, Shift(9, 6, (0,), "resident")]))
    assert "costs 30 more a day" in verdicts(results.summary, results.manifest)["more"]


def test_a_policy_that_could_leave_a_resident_unsupervised_gets_a_caution():
    shifts = [*DOCTORS, Shift(14, 6, provider="resident"), Shift(20, 6, provider="resident")]
    providers = {"resident": {"supervised_by": "physician", "per_supervisor": 1}}
    for provider, spans in [(None, [["20:00-22:00"]]), ("physician", [])]:
        policy = {"method": "extension-threshold", "waiting": 5, "provider": provider}
        data = small(shifts, [policy], providers=providers, productivity=TYPICAL)
        warnings = evaluate(data).manifest.warnings
        assert [w.figures["spans"] for w in warnings if w.kind == "flexible cover"] == spans


def test_a_search_does_not_choose_it(tmp_path):
    data = department(current=DOCTORS)
    vary = {"plans.current.schedule.shifts": [RESIDENTS, DOCTORS]}
    results = simed.search(
        data | {"search": {"vary": vary, "minimize": "cost_per_day"}}, out=tmp_path, jobs=1
    )
    assert set(results.shifts.provider) == {"physician"}
    assert results.trials.fault.str.contains("no physician on duty").sum() == 1
    assert "unsafe" not in search_answer(results)[0]


def test_a_sweep_counts_the_cells_in_which_it_is_unsafe(tmp_path):
    data = department(current=DOCTORS * 2, mixed=[*DOCTORS, *RESIDENTS])
    results = simed.sweep(data | {"sweep": {"cover.physician": [1, 2]}}, out=tmp_path, jobs=1)
    assert "shorter but unsafe in 1" in sweep_sentences(results)[-1]


def test_an_unsafe_plan_is_not_called_best_when_a_safe_one_is_compared_too():
    with_a_gap = ["00:30-06:30", "06:30-12:30", "12:00-18:00", "18:00-00:00"]
    more = ["07:00-13:00", "09:00-15:00", "13:00-19:00", "15:00-21:00", "18:00-00:00"]
    data = small()
    data["plans"] |= {"gap": plan([*with_a_gap, *more]), "the same": data["plans"]["current"]}
    results = evaluate(data)
    assert figure(results, "mean_wait_min", "gap").diff_high < 0
    answer = favourite_of(results)
    assert answer.plan == "current"
    assert "'gap'" not in " ".join(answer.sentences)

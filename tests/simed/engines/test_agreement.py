"""Properties of any department."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simed
from simed.engines.census import SEEN_EARLIER, Census
from simed.engines.choice import simulator
from simed.engines.compiled_engine import CompiledPlan
from simed.engines.ticks import HOUR
from simed.engines.trace import NO_BED
from simed.experiment.replications import compile_the_kernels
from simed.model.steps.bed import pools_of
from tests.support import CURVES, evaluate, small, trace_of

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
rates = st.sampled_from([0, 0.1, 2, 5, 30])
shifts = st.fixed_dictionaries(
    {"start": st.integers(0, 95).map(lambda q: q / 4), "hours": st.sampled_from([6, 8])},
    optional={"days": st.lists(st.sampled_from(WEEKDAYS), min_size=1, unique=True)},
)
productivity = st.sampled_from(
    [
        {"method": "weibull"},
        {"method": "constant", "patients_per_hour": 3},
        {"method": "hourly", "patients_per_hour": CURVES | {7: [0.4, 0, 5, 0, 1, 2, 0]}},
    ]
)
extension = st.fixed_dictionaries(
    {
        "method": st.just("extension-threshold"),
        "waiting": st.integers(0, 8),
        "notice_hours": st.integers(1, 4),
    }
)
surge = st.fixed_dictionaries(
    {
        "method": st.just("surge-threshold"),
        "waiting": st.integers(0, 12),
        "lead_hours": st.sampled_from([0, 0.25, 0.5, 1, 1.5, 2, 3]),
        "shift_hours": st.just(6),
        "response_rate": st.sampled_from([0, 0.3, 1]),
    }
)


changes_of_pace = st.fixed_dictionaries(
    {},
    optional={
        "speed_up": st.fixed_dictionaries(
            {"exponent": st.sampled_from([0, 0.25, 1]), "usual_waiting": st.sampled_from([1, 4])}
        ),
        "productivity_by_hour": st.sampled_from([[0.5, 1, 2] * 8, [0, 1.3, 0.9, 1] * 6]),
        "productivity_daily_cv": st.just("30%"),
    },
)


@st.composite
def departments(draw):
    roster = [{"start": draw(st.integers(0, 23)), "hours": 6}, *draw(st.lists(shifts, max_size=8))]
    per_hour = draw(st.lists(rates, min_size=24, max_size=24))
    classes = draw(st.integers(0, 3))
    week = draw(st.sampled_from([{}, {"by_weekday": [2, 1, 0, 1, 1, 0.5, 1]}]))
    return small(
        roster,
        [policy for policy in (draw(st.none() | extension), draw(st.none() | surge)) if policy],
        arrivals={
            "per_hour": per_hour if week or draw(st.booleans()) else per_hour * 6 + [1] * 24,
            **week,
            "daily_cv": draw(st.sampled_from([0, 0.5])),
        },
        productivity=draw(productivity),
        patience=draw(st.sampled_from([None, {"mean_hours": 0.2}, {"mean_hours": 30}])),
        acuity=[{"name": f"c{i}", "share": 1 / classes} for i in range(classes)],
        simulation={
            "days": draw(st.integers(1, 8)),
            "warmup_days": draw(st.integers(0, 2)),
            "drain_days": draw(st.integers(1, 3)),
            "replications": 2,
            "seed": draw(st.integers(0, 1000)),
        },
        **draw(changes_of_pace),
    )


class OnTheMinute(simed.Arrivals):
    per_hour: float

    def rates(self):
        return np.full(24, self.per_hour)

    def draw(self, rng, *, first_weekday, days):
        slots = np.arange(24 * 12 * days)  # of five minutes; the nudge survives rounding down
        return np.repeat(slots / 12 + 1e-9, rng.poisson(self.per_hour / 12, len(slots)))


class RoundGaps(simed.Productivity):
    def draw_work(self, rng, *, hours, shifts, enough):
        return rng.integers(0, 9, (80, shifts)) / 12


class RoundPatience(simed.Patience):
    def draw(self, rng, patients):
        return rng.integers(0, 36, patients) / 12

    def share_staying(self):
        return 0.6


@st.composite
def whole_departments(draw):
    """Every time is a multiple of five minutes, unless one of the usual models is drawn."""
    data, names = draw(departments()), ["a", "b", "c"]
    some = st.lists(st.sampled_from(names), min_size=1, unique=True)
    data["acuity"] = [
        {"name": name, "share": 1 / 3, "weight": draw(st.integers(1, 3))} for name in names
    ]
    data["acuity"][0] |= draw(
        st.sampled_from([{}, {"immediate": True}, {"patience_hours": "never"}])
    )
    data["acuity"][1]["immediate"] = draw(st.sampled_from([False, "40%"]))
    data["arrivals"] = OnTheMinute(per_hour=draw(st.sampled_from([1, 3, 6])))
    data["productivity"] = draw(st.just(RoundGaps()) | productivity)
    data["patience"] = draw(st.sampled_from([None, RoundPatience()]))
    data["priority"] = draw(st.sampled_from(["strict", "accumulating"]))
    data["overtime"] = draw(st.sampled_from([None, "until-empty"]))
    data["productivity_by_start"] = draw(st.sampled_from([{}, {"20:00-04:00": 1.25}]))
    data["providers"] = {"pa": {"sees": draw(some)}, "resident": {"sees": draw(some)}}
    for shift in data["plans"]["current"]["schedule"]["shifts"][1:]:
        shift["provider"] = draw(st.sampled_from(["physician", "pa", "resident"]))
    tasks = st.fixed_dictionaries(
        {"method": st.just("task"), "minutes": st.sampled_from([0, 5, 10, 30, 90])},
        optional={
            "staff": st.sampled_from([1, 2, [0, 2, 1] * 8]),
            "share": st.just(0.5),
            "only": some,
        },
    )
    boarding = st.just({"method": "boarding", "share": 0.3, "minutes": 120})
    before, after = draw(st.lists(tasks, max_size=2)), draw(st.lists(tasks | boarding, max_size=3))
    data["pathway"] = [*before, {"method": "assessment"}, *after]
    if draw(st.integers(0, 3)):
        data["pathway"].insert(draw(st.integers(0, len(data["pathway"]))), {"method": "bed"})
        spans = st.sampled_from([None, ["09:30-21:00"], ["22:00-03:15 Mon-Wed"]])
        data["beds"] = {
            "main": {"count": draw(st.integers(1, 8)), "open": draw(st.none() | spans)},
            "side": {"count": draw(st.integers(0, 3)), "takes": draw(some), "open": draw(spans)},
        }
    return data


def agreed_trace(data):
    setup, patients, slow = trace_of(data, "simpy")
    assert trace_of(data, "compiled")[2].difference_from(slow) is None
    return setup, patients, slow


def in_use_at(times, taken, given_back):
    """Just after all that happens at each of these times."""
    return np.searchsorted(np.sort(taken), times, "right") - np.searchsorted(
        np.sort(given_back), times, "right"
    )


@settings(max_examples=80)
@given(departments())
def test_the_engines_give_every_patient_and_shift_the_same_fate(data):
    setup, patients, trace = agreed_trace(data)
    seen = np.isfinite(trace.seen_at)
    assert (patients.arrival[seen] <= trace.seen_at[seen]).all()
    assert (trace.seen_at[seen] < patients.deadline[seen]).all()
    assert (trace.finished <= setup.timetable.end + 2 * HOUR * trace.extended).all()


@settings(max_examples=90)
@given(whole_departments())
def test_in_a_whole_department_they_agree_and_no_limit_is_broken(data):
    setup, patients, trace = agreed_trace(data)
    department, timetable = setup.department, setup.timetable
    seen = np.isfinite(trace.seen_at)
    shifts, at = trace.seen_by[seen], trace.seen_at[seen]
    assert timetable.sees[timetable.provider_type[shifts], patients.acuity[seen]].all()
    assert ((timetable.start[shifts] <= at) & (at <= trace.went_home[shifts])).all()
    assert department.overtime or (at < trace.finished[shifts]).all()
    assert (at < patients.deadline[seen]).all()
    immediate = np.resize(patients.immediate, len(seen))
    for step, began, ended in zip(setup.steps, trace.began, trace.ended, strict=True):
        served = np.isfinite(began)
        if step.method == "task" and step.staff:
            staff = np.take(step.staff_by_hour(), (began[served] // HOUR).astype(int), mode="wrap")
            assert (in_use_at(began[served], began[served], ended[served]) <= staff).all()
        for pool in pools_of(department) if step.method == "bed" else ():
            own = trace.bed == pool.number
            assert np.take(pool.takes, patients.acuity[own]).all()
            ordinary = own & ~immediate  # only an immediate patient may be squeezed in
            held = in_use_at(began[ordinary], began[ordinary], trace.departed[ordinary])
            assert (held <= pool.count).all()
            minutes = (began[ordinary] // 60_000 - 60 * timetable.measured_from).astype(int)
            assert pool.open_by_minute.take(minutes, mode="wrap").all()


def any_census(setup, drawn, rng):
    """The replication from a random moment, with patients anywhere and some shifts at work."""
    timetable, methods = setup.timetable, [step.method for step in setup.steps]
    time = rng.choice([HOUR, HOUR / 12, 1]) * rng.integers(0, 24) + HOUR * rng.integers(0, 20)
    patients, here = drawn.patients, int(np.searchsorted(drawn.patients.arrival, time))
    arrival = np.maximum(patients.arrival, time)
    deadline = patients.deadline + arrival - patients.arrival
    step, bed = rng.integers(0, len(methods), here), np.full(here, NO_BED)
    for patient in np.flatnonzero(step > [*methods, "bed"].index("bed")):
        pools = pools_of(setup.department)
        bed[patient] = rng.choice([p.number for p in pools if p.takes[patients.acuity[patient]]])
    is_timed = np.isin(methods, ["task", "boarding"])[step] & (step > setup.assessment)
    start, end = timetable.start[: timetable.rostered], timetable.end[: timetable.rostered]
    is_here = (rng.random(len(end)) < 0.8) | (bool(setup.plan.extension) & (end >= time))
    on_duty = np.flatnonzero((start < time) & (end > time - 3 * HOUR) & is_here)
    census = Census(
        time=float(time),
        step=step,
        minutes_left=np.where(is_timed, rng.choice([np.nan, 0, 5, 47.3], here), np.nan),
        bed=bed,
        on_duty=on_duty,
        taken=rng.integers(0, 9, len(on_duty)),
        work_in_hand=rng.choice([0, 0.25, 1.7, np.inf], len(on_duty)),
        extensions=rng.integers(0, 2, 3) * bool(len(timetable.offers)),
        answered=rng.integers(0, 2, rng.integers(0, 12)),
    )
    return drawn._replace(
        patients=patients._replace(arrival=arrival, deadline=deadline), census=census
    )


@settings(max_examples=70)
@given(departments() | whole_departments(), st.integers(0, 1000), st.sampled_from([None, 1, 2]))
def test_they_agree_from_any_census_and_only_those_on_duty_see_anyone(data, seed, pool):
    data["simulation"] |= {"days": 1, "warmup_days": 1, "drain_days": 1}
    for policy in data["plans"]["current"]["policies"]:
        policy |= {"pool": pool} if "lead_hours" in policy else {}
    setup = trace_of(data, "compiled")[0]
    drawn = any_census(setup, setup.draw(seed, 0), np.random.default_rng(seed))
    trace, census = simulator(setup, "simpy")(drawn), drawn.census
    assert simulator(setup, "compiled")(drawn).difference_from(trace) is None
    earlier = np.flatnonzero(census.step > setup.assessment)
    assert np.flatnonzero(trace.seen_by == SEEN_EARLIER).tolist() == earlier.tolist()
    seen = np.isfinite(trace.seen_at) & (trace.seen_by != SEEN_EARLIER)
    shifts, at = trace.seen_by[seen], trace.seen_at[seen]
    assert (np.isin(shifts, census.on_duty) | (setup.timetable.start[shifts] >= census.time)).all()
    assert ((census.time <= at) & (at <= trace.went_home[shifts])).all()
    assert not trace.called[: census.hour + 1].any()


def test_a_difference_between_the_engines_is_an_error(monkeypatch):
    compile_the_kernels("auto")
    simulate = CompiledPlan.simulate

    def one_late(self, replication):
        trace = simulate(self, replication)
        trace.seen_at[100] += 1
        return trace

    monkeypatch.setattr(CompiledPlan, "simulate", one_late)
    with pytest.raises(ArithmeticError, match=r"engines disagree: seen_at\[100\]"):
        simed.evaluate(small(), jobs=1)


@settings(max_examples=40)
@given(departments())
def test_patients_are_conserved(data):
    results = evaluate(data)
    rows = results.replications
    for replication, row in rows.iterrows():  # counted here from the draws and the trace alone
        staff, patients, trace = trace_of(data, "compiled", replication)
        timetable, hour = staff.timetable, patients.arrival / HOUR
        measured = (hour >= timetable.measured_from) & (hour < timetable.measured_until)
        seen = measured & np.isfinite(trace.seen_at)
        gave_up = measured & ~seen & (patients.deadline <= timetable.total_hours * HOUR)
        assert (row.arrivals, row.seen, row.lwbs) == (measured.sum(), seen.sum(), gave_up.sum())
        assert row.unseen == (measured & ~seen & ~gave_up).sum()
    hours = np.arange(24 * data["simulation"]["days"]) % len(results.hourly)
    assert round(2 * results.hourly.arrivals[hours].sum()) == rows.arrivals.sum()

"""Properties of any department."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from simed.engines.ticks import HOUR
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
        "lead_hours": st.integers(0, 3),
        "shift_hours": st.just(6),
        "response_rate": st.sampled_from([0, 0.3, 1]),
    }
)


@st.composite
def departments(draw):
    roster = [{"start": draw(st.integers(0, 23)), "hours": 6}, *draw(st.lists(shifts, max_size=8))]
    per_hour = draw(st.lists(rates, min_size=24, max_size=24))
    classes = draw(st.integers(0, 3))
    return small(
        roster,
        [policy for policy in (draw(st.none() | extension), draw(st.none() | surge)) if policy],
        arrivals={
            "per_hour": draw(st.sampled_from([per_hour, per_hour * 6 + [1] * 24])),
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
    )


@settings(max_examples=150)
@given(departments())
def test_the_engines_give_every_patient_and_shift_the_same_fate(data):
    _, patients, slow = trace_of(data, "simpy")
    staff, _, fast = trace_of(data, "compiled")
    for name, values in slow._asdict().items():
        np.testing.assert_array_equal(values, getattr(fast, name), err_msg=name)
    seen = np.isfinite(fast.seen_at)
    assert seen.sum() == fast.patients.sum()
    assert (patients.arrival[seen] <= fast.seen_at[seen]).all()
    assert (fast.seen_at[seen] < patients.deadline[seen]).all()
    timetable = staff.timetable
    assert (fast.idle <= timetable.end - timetable.start + 2 * HOUR * fast.extended).all()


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

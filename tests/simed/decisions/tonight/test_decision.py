"""The one decision, and what must hold of it whatever the night."""

import re

import numpy as np
import pytest

import simed
from simed.decisions.tonight.census import counts_of
from simed.decisions.tonight.courses import possible_actions, turns_under
from simed.decisions.tonight.decision import Judged
from simed.decisions.tonight.present import Present
from simed.decisions.tonight.sentences import comparison
from simed.decisions.tonight.timetables import lay_out_course
from simed.engines.census import SEEN_EARLIER
from simed.engines.choice import simulator
from simed.engines.ticks import HOUR
from simed.results.report.forecast import choices_of
from tests.simed.decisions.tonight.nights import clinic, hospital, tonight_of
from tests.support import SIX_SHIFTS, evaluate, plan, small

NURSE = {"start": "15:00", "end": "21:00", "provider": "nurse"}
CALLS = {"method": "surge-mdp", "alpha": 24, "shift_hours": 6, "response_rate": 0.5, "pool": 2}
EXTENSIONS = {"method": "extension-mdp", "alpha": 6}


def forecast(data, at, waiting, replications=60, **options):
    return simed.forecast(data, at=at, waiting=waiting, replications=replications, **options)


def chosen(found):
    (row,) = found.summary[found.summary.chosen].itertuples()
    return row


def test_a_night_with_nobody_comes_first_and_is_covered():
    found = forecast(hospital(), "Wed 16:00", 3, absent="20:00-06:00")
    assert (found.alerts[0].kind, found.alerts[0].level) == ("uncovered", "danger")
    assert found.alerts[0].figures["spans"] == ["01:00-06:00"]
    assert found.sentences[0] == str(found.alerts[0])
    assert found.decision == "Cover the 20:00-06:00 shift."
    assert found.summary.short_hours[0] == 5
    whole = forecast(hospital(), "Wed 16:00", 3)
    assert chosen(found).mean_wait_min == whole.summary.mean_wait_min[0]
    done = forecast(hospital(), "Wed 16:00", 3, absent="20:00", called="20:00-06:00")
    assert not done.alerts
    assert done.table.equals(whole.table)


def test_hours_that_someone_was_called_for_are_not_offered_for_cover_again():
    def covers(absent, called):
        shifts = ["08:00-20:00", "20:00-08:00", "20:00-08:00"]
        tonight = tonight_of(hospital(shifts=shifts), 12, absent, called)
        actions = possible_actions(tonight, 0)[0]
        return [each.turn.shift.span for each in actions if each.kind == "cover"]

    assert covers(["20:00"], ["00:00-08:00"]) == ["20:00-00:00"]
    assert covers(["20:00"], ["19:00-01:00", "01:00-08:00"]) == []
    assert covers(["20:00"] * 2, ["00:00-08:00"])[:2] == ["20:00-00:00", "20:00-08:00"]


def test_a_gap_is_mended_at_any_price_but_no_more_than_the_gap():
    found = forecast(hospital(), "Wed 16:00", 3, absent="20:00-06:00", worth=1e6)
    assert found.decision == "Cover 01:00-06:00 of the 20:00-06:00 shift."
    assert forecast(hospital(), "Wed 16:00", 30, worth=1e6).decision == "Do nothing more for now."


def test_what_cover_cannot_reach_in_time_is_bridged_or_named():
    bridged = forecast(hospital(), "00:30", 2, absent="20:00-06:00")
    assert "stay until 03:00" in bridged.decision
    assert chosen(bridged).short_hours == 0
    late = forecast(hospital(), "02:00", 2, absent="20:00-06:00")
    assert "still leaves 02:00-04:00 short" in late.reasons[0]
    assert not late.summary.plan.str.contains("extend").any()


def test_whoever_is_handing_over_to_nobody_is_asked_to_stay():
    found = forecast(hospital(shifts=["07:00-19:00", "19:00-07:00"]), "19:00", 5, absent="19:00")
    assert "Cover 21:00-07:00 of the 19:00-07:00 shift" in found.decision
    assert "ask the 07:00-19:00 shift to stay until 21:00" in found.decision
    assert chosen(found).short_hours == 0


def test_a_rule_of_cover_and_a_class_with_nobody_are_dangers():
    two = hospital(cover={"physician": {"10:00-16:00": 2}})
    found = forecast(two, "07:00", 0, absent=["06:00-16:00", "09:00-19:00"])
    spans = {each.kind: each.figures["spans"] for each in found.alerts}
    assert spans["cover"] == ["10:00-16:00"]
    assert chosen(found).short_hours == 2  # from 07:00, until anyone can get here
    classes = [{"name": "major", "share": 0.5}, {"name": "minor", "share": 0.5}]
    shifts = ["07:00-19:00", "19:00-07:00", {"start": 19, "hours": 12, "provider": "pa"}]
    data = hospital(shifts=shifts, acuity=classes, providers={"pa": {"sees": ["minor"]}})
    first = forecast(data, "12:00", 0, absent="19:00-07:00").alerts[0]
    assert (first.figures["classes"], first.figures["spans"]) == (["major"], ["19:00-07:00"])


def test_a_cheap_resident_is_not_kept_on_past_their_supervisor():
    types = {"physician": {"cost_per_hour": 250}, "resident": {"cost_per_hour": 5}}
    shifts = ["08:00-20:00", {"start": 10, "hours": 10, "provider": "resident"}]
    data = clinic() | {"providers": types, "plans": {"current": plan(shifts)}, "overtime": None}
    data["arrivals"] = {"per_hour": [0] * 8 + [4] * 10 + [0] * 6}
    assert "(resident) shift to stay" in forecast(data, "19:00", 15, worth=30).decision
    types["resident"]["supervised_by"] = "physician"
    found = forecast(data, "19:00", 15, worth=30)
    assert "resident" not in found.decision
    assert "breaks cover" in [row[1] for row in choices_of(found.summary).rows]


def test_the_first_sentence_is_about_tonight_though_the_morning_is_worse():
    rush = hospital(arrivals={"per_hour": [2] * 8 + [14] * 3 + [2] * 13})
    found = forecast(rush, "20:00", 12)
    own = found.table[found.table.plan == "current"]
    assert own.mean_wait_min.idxmax() > 11
    span = re.search(r"worst hours are (\d+):00-(\d+):00: .* about (\d+) min", found.answer[0])
    first, after = ((int(hour) - 20) % 24 for hour in span.groups()[:2])
    assert first <= own.mean_wait_min[:11].idxmax() < after <= 11
    assert int(span[3]) == pytest.approx(own.mean_wait_min[first:after].mean(), rel=0.05)


@pytest.mark.parametrize(
    ("data", "at", "absences"),
    [
        (clinic(), "17:00", ["11:00", "09:00"]),
        (clinic(), "18:00", ["11:00"]),
        (clinic(), "20:30", ["11:00"]),
        (clinic(NURSE), "16:00", ["15:00", "11:00"]),
        (hospital(), "18:15", ["17:00", "20:00"]),
        (hospital(overtime="until-empty"), "22:00", ["20:00", "17:00"]),
    ],
)
def test_an_absence_or_a_longer_queue_never_shortens_the_wait(data, at, absences):
    waits = [
        [
            forecast(data, at, waiting, 40, absent=absences[:count]).summary.mean_wait_min[0]
            for count in range(len(absences) + 1)
        ]
        for waiting in (0, 20)
    ]
    assert (np.diff(waits, axis=1) >= 0).all()
    assert (np.diff(waits, axis=0) >= 0).all()


@pytest.mark.parametrize("data", [clinic(), clinic(NURSE), hospital(), small()])
@pytest.mark.parametrize(("at", "waiting"), [("12:00", 2), ("17:40", 15), ("20:30", 20)])
def test_staying_on_and_calling_are_never_worse(data, at, waiting):
    summary = forecast(data, at, waiting).summary
    assert "extend now" in set(summary.plan)
    assert (summary.saved_high >= 0).all()


def test_saying_that_something_was_done_gives_the_day_that_doing_it_promised():
    before = forecast(hospital(), "14:00", 15, 200).summary.set_index("plan").mean_wait_min
    stayed = forecast(hospital(), "14:00", 15, 200, extended="06:00-16:00").summary
    assert stayed.mean_wait_min[0] == before["extend now"]
    assert "06:00-16:00" not in " ".join(stayed.action)
    called = forecast(hospital(), "14:00", 15, 200, called="14:00").summary.mean_wait_min[0]
    assert called == pytest.approx(before["call now"], rel=0.06)
    assert before["call now"] < 0.8 * before["current"]


@pytest.mark.parametrize("seed", range(6))
def test_nobody_is_seen_by_someone_who_is_not_on_duty(seed):
    rng = np.random.default_rng(seed)
    rules = [{"method": f"{kind}-threshold", "waiting": 9} for kind in ("surge", "extension")]
    data = hospital(
        *rules[: seed % 3],
        acuity=[{"name": "a", "share": 0.3, "immediate": "30%"}, {"name": "b", "share": 0.7}],
        beds=12,
        pathway=[{"method": "bed"}, {"method": "assessment"}, {"method": "task", "minutes": 70}],
        speed_up={"exponent": 0.3, "usual_waiting": 4},
        productivity_by_hour=[0.8, 1.2] * 12,
        productivity_daily_cv="20%",
    )
    now = int(rng.integers(0, 168 * 4)) / 4
    absent = rng.choice(["06:00", "09:00", "13:00", "17:00", "20:00"], 2, replace=False).tolist()
    tonight = tonight_of(data, now, absent, called=[(now - 3) % 24])
    counts, _ = counts_of(tonight, 0, waiting=8, in_beds=9, boarding=None)
    present = Present(tonight, counts, seed, range(1))
    for course in [(), *((action,) for action in possible_actions(tonight, 8)[0])]:
        laid_out = lay_out_course(tonight, course)
        (drawn,) = present.replications(laid_out)
        trace = simulator(laid_out.setup, "compiled")(drawn)
        assert trace.difference_from(simulator(laid_out.setup, "simpy")(drawn)) is None
        assert (trace.seen_by == SEEN_EARLIER).sum() == 9
        worked = turns_under(course, tonight)
        for patient in np.flatnonzero(np.isfinite(trace.seen_at))[9:]:
            shift, hour = trace.seen_by[patient], trace.seen_at[patient] / HOUR
            turn = laid_out.turns[shift]
            assert max(now, turn.start) <= hour < turn.end + 2 * trace.extended[shift]
            assert turn in worked or trace.called[shift - laid_out.setup.timetable.rostered]
            assert turn not in tonight.absent or turn == course[0].of


def test_yesterdays_last_shift_has_gone_home_by_the_morning():
    waiting = forecast(clinic(), "07:00", 6).table.waiting
    assert waiting[1] > 5.4  # but for those who give up


def test_those_left_waiting_after_closing_are_a_danger_and_someone_is_called():
    found = forecast(clinic("14:00-23:00"), "22:00", 15, absent="14:00-23:00")
    assert found.sentences[0] == "Nobody is on duty now, with 15 waiting."
    assert found.decision == "Call a physician in, for 00:00-08:00."


def test_one_more_waiting_leaves_everyone_elses_luck_alone():
    stay = {"method": "task", "share": 0.7, "minutes": {"mean": 150, "sd": 140}}
    data = hospital(beds=9, pathway=[{"method": "bed"}, {"method": "assessment"}, stay])
    queues = [
        forecast(data, "15:00", n, 30, in_beds=9).summary.mean_wait_min[0] for n in range(8, 13)
    ]
    assert (np.diff(queues) > 0).all()


def test_the_card_is_never_said_to_agree_when_it_would_extend_the_absent():
    data = hospital({"method": "extension-threshold", "waiting": 0})
    found = forecast(data, "14:00", 0, 2, absent="06:00-16:00", worth=1e6)
    assert found.decision == "Do nothing more for now."
    assert "nobody is working 06:00-16:00" in found.reasons[-1]
    assert "decides instead" in found.reasons[-1]


def test_with_the_whole_roster_at_work_the_answer_is_that_of_advise():
    data = small([*SIX_SHIFTS, SIX_SHIFTS[2], {"start": 10, "hours": 8}], [EXTENSIONS, CALLS])
    data["arrivals"]["scale"] = 1.35
    results, rng, answers = evaluate(data), np.random.default_rng(0), set()
    offered = {4: "00:00", 10: "06:00", 13: "09:00", 16: "12:00", 19: "15:00", 22: "18:00"}
    for hour in [*range(0, 24, 3), *offered, *offered]:
        waiting, at = int(rng.integers(0, 14)), f"{hour}:{rng.choice(['00', '40'])}"
        calls = [f"{(hour - ago) % 24}:10" for ago in range(1, 10) if rng.random() < 0.1]
        stayed = [h for h in offered if 0 < (hour - h) % 24 <= 3 and rng.random() < 0.5]
        advice = simed.advise(results, at=at, waiting=waiting, answered=calls, extended=stayed)
        found = forecast(data, at, waiting, 2, called=calls, extended=[offered[h] for h in stayed])
        assert [row["reason"] for row in found.advice] == advice.reason.tolist()
        extend, call = advice.action
        assert chosen(found).added_hours == 2 * extend + 6 * call
        assert ("call a physician" in found.decision.lower()) == call
        answers.add((extend > 0, call))
    assert len(answers) == 4


def test_with_an_absence_the_card_is_overruled_at_its_own_price_and_says_why():
    data = small(SIX_SHIFTS, [CALLS])
    assert forecast(data, "20:00", 0).decision == "Do nothing more for now."
    found = forecast(data, "20:00", 0, absent="00:00-06:00")
    assert found.decision == "Cover the 00:00-06:00 shift."
    assert re.search("Do not call.* takes the whole roster to be at work", " ".join(found.reasons))
    assert any("must save 4 hours of waiting" in each for each in found.assumptions)


def test_help_that_the_card_cannot_count_does_not_overrule_it():
    data = hospital({"method": "surge-threshold", "waiting": 20})
    help = {"extended": "06:00-16:00", "called": "23:00-05:00"}
    assert not chosen(forecast(data, "15:00", 19, 2, **help)).added_hours
    assert "does not count all" in forecast(data, "15:00", 20, 2, **help).reasons[1]


def test_a_call_that_was_answered_this_hour_is_not_asked_for_again():
    data = small(SIX_SHIFTS, [{"method": "surge-threshold", "waiting": 5, "shift_hours": 6}])
    assert forecast(data, "14:30", 9, 2).decision == "Call a physician in, for 16:30-22:30."
    assert forecast(data, "14:30", 9, 2, called="14:05").decision == "Do nothing more for now."


@pytest.mark.parametrize(
    ("saved", "verdict", "words"),
    [
        ((30, 25, 35), "better", "saves 30 hours"),
        ((-8.8, -12, -5), "worse", "worse, by 8.8 hours"),
        ((4, -1, 9), "no clear difference", "no clear difference"),
    ],
)
def test_a_sentence_and_the_table_give_the_verdict_of_the_interval(saved, verdict, words):
    tonight, judged = tonight_of(hospital(), 14), Judged(40, 0, 0, 8, *saved, 10, 0)
    assert words in comparison(tonight, (possible_actions(tonight, 0)[0][0],), judged)
    summary = forecast(hospital(), "14:00", 0, 2).summary
    summary = summary.assign(**judged._asdict(), verdict=judged.verdict)
    assert choices_of(summary).rows[1][1] == verdict

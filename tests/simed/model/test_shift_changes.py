import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import pytest

from simed import Shift, Solution, toolkit
from simed.model.shift_changes import edits

NIGHT, MID, PA = Shift(23, 8), Shift(10, 8), Shift(12, 10, provider="pa")
TODAY = (Shift(7, 8), Shift(7, 8), MID, PA, NIGHT)
BUT_SATURDAY, BUT_SUNDAY = (0, 1, 2, 3, 4, 6), (0, 1, 2, 3, 4, 5)


def worked(shifts):
    """Each shift on each of its days."""
    return Counter((s.start_hour, s.hours, s.provider, day) for s in shifts if s for day in s.days)


def some_days(rng, days):
    return tuple(sorted(rng.sample(days, rng.randint(1, len(days)))))


def random_roster(rng, kinds, days, most):
    return tuple(
        replace(rng.choice(kinds), days=some_days(rng, days)) for _ in range(rng.randint(0, most))
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_edits_made_to_one_roster_give_the_other(seed):
    rng = random.Random(seed)
    kinds = [Shift(*each[:2], provider=each[2]) for each in product((7, 9, 23), (8, 12), "ab")]
    before, after = (random_roster(rng, kinds, range(7), 2 + seed // 5) for _ in range(2))
    furthest = rng.choice([None, None, 2])
    found = edits(before, after, furthest)
    gone, come = worked(each.was for each in found), worked(each.now for each in found)
    assert gone <= worked(before)
    assert worked(before) - gone + come == worked(after)
    pairs = toolkit.changes(before, after, furthest)
    assert worked(each.was for each in pairs) == worked(before)
    assert worked(each.now for each in pairs) == worked(after)


def every_edit(kinds, days):
    """What each takes and what it gives."""
    subsets = [each for size in range(1, len(days) + 1) for each in combinations(days, size)]
    pieces = [replace(kind, days=each) for kind in kinds for each in subsets]
    for was, now in product([None, *pieces], repeat=2):
        is_alike = was and now and replace(was, days=now.days) == now
        if not (was and now) or (
            len(was.days) == len(now.days) if is_alike else was.days == now.days
        ):
            yield worked([was]), worked([now])


def can_be_done_in(count, unedited, missing, possible):
    """By trying every edit that mends one thing that is still wrong."""
    wrong = next((key for key, each in missing.items() if each), None)
    if wrong is None or not count:
        return wrong is None
    for taken, given in possible:
        if wrong in (given if missing[wrong] > 0 else taken) and taken <= unedited:
            rest = Counter(missing)
            rest.update(taken)
            rest.subtract(given)
            if can_be_done_in(count - 1, unedited - taken, rest, possible):
                return True
    return False


def test_no_shorter_list_of_edits_does_it():
    rng, kinds, days = random.Random(1), [Shift(7, 8), MID, PA], [0, 1, 2]
    possible, lengths = list(every_edit(kinds, days)), Counter()
    for _ in range(60):
        before, after = (random_roster(rng, kinds, days, 4) for _ in range(2))
        count, missing = len(edits(before, after)), worked(after)
        missing.subtract(worked(before))
        if 0 < count <= 4:
            assert not can_be_done_in(count - 1, worked(before), missing, possible)
            assert count > 3 or can_be_done_in(count, worked(before), missing, possible)
            lengths[count] += 1
    assert min(lengths[count] for count in (1, 2, 3, 4)) > 2


@pytest.mark.parametrize(
    ("gone", "come", "words"),
    [
        ([], [], "no change"),
        ([MID], [Shift(10, 8, (5,)), Shift(10, 8, BUT_SATURDAY)], "no change"),
        (
            [MID],
            [Shift(11, 8, (5,)), Shift(10, 8, BUT_SATURDAY)],
            "on Saturday, move the 10:00-18:00 shift to 11:00",
        ),
        ([NIGHT], [Shift(23, 8, provider="pa")], "give the 23:00-07:00 shift to a pa"),
        ([PA], [Shift(12, 10, provider="np")], "give the 12:00-22:00 shift (pa) to an np"),
        ([PA], [replace(PA, days=BUT_SUNDAY)], "drop the 12:00-22:00 shift (pa) on Sunday"),
        (
            [PA],
            [Shift(13, 10)],
            "replace the 12:00-22:00 shift (pa) with a shift (physician) from 13:00 to 23:00",
        ),
        (
            [MID],
            [Shift(10, 8, (0,)), Shift(10, 8, BUT_SUNDAY)],
            "move the 10:00-18:00 shift from Sunday to Monday",
        ),
        (
            [MID],
            [Shift(10, 9, BUT_SUNDAY)],
            "drop the 10:00-18:00 shift on Sunday; on every day but Sunday, change the "
            "10:00-18:00 shift to 10:00-19:00",
        ),
        (
            [MID],
            [Shift(14, 8), Shift(9, 8, (0, 1))],
            "add a shift from 09:00 to 17:00 on Monday and Tuesday; move the 10:00-18:00 shift to "
            "14:00 every day",
        ),
        (
            [Shift(7, 8), PA],
            [Shift(9, 8)],
            "drop the 12:00-22:00 shift (pa) and move one 07:00-15:00 shift to 09:00",
        ),
        ([Shift(7, 8)] * 2, [Shift(6, 8)] * 2, "move both 07:00-15:00 shifts to 06:00"),
        (
            [NIGHT],
            [Shift(1, 8, (5,)), Shift(23, 8, BUT_SATURDAY)],
            "on Saturday, move the 23:00-07:00 shift to 01:00 of the same day",
        ),
    ],
)
def test_a_change_reads_as_a_scheduler_would_say_it(gone, come, words):
    after = (*(Counter(TODAY) - Counter(gone)).elements(), *come)
    assert toolkit.change_in_words(TODAY, after) == words


def test_many_edits_of_one_kind_are_counted():
    before = tuple(Shift(hour, 8) for hour in range(0, 24, 3))
    later = [replace(shift, start_hour=shift.start_hour + 1) for shift in before]
    assert toolkit.change_in_words(before, tuple(later)) == "move 8 shifts a day"
    weekends = toolkit.roster_by_weekday([before] * 5 + [later] * 2)
    assert toolkit.change_in_words(before, weekends) == "move 16 shifts a week"


def test_shifts_that_can_go_only_an_hour_each_move():
    before, after = (tuple(Shift(hour, 8) for hour in range(first, first + 3)) for first in (7, 8))
    assert [len(edits(before, after, furthest)) for furthest in (None, 1)] == [1, 3]


def test_a_solvers_change_is_among_its_notes_once():
    solution = Solution((), change="It moved one.", notes=("It was exact.",))
    assert (
        solution.notes == replace(solution, seconds=1).notes == ("It moved one.", "It was exact.")
    )

"""Invented departments that do not work as simed's model does, so their logs can test it.

A physician here has no productivity curve. They carry several patients, assess each, wait for
tests, assess again, and put off other work when the waiting room fills. Nothing here uses simed.
"""

import heapq
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

DAY_SHAPE = np.ravel(
    [
        [5.0, 4.2, 3.6, 3.0, 3.0, 2.9, 3.5, 4.9, 6.2, 7.3, 8.7, 10.0],
        [9.4, 9.0, 9.0, 8.9, 8.2, 7.5, 7.8, 7.8, 7.2, 6.8, 6.5, 6.1],
    ]
)
FIRST_DAY = pd.Timestamp("2025-01-06")
LEVELS, SHARES, WEIGHTS = (2, 3, 4), (0.2, 0.5, 0.3), (4.0, 1.3, 1.0)
SHIFT_HOURS, LAST_PATIENT_MIN, PHYSICIANS = 8, 450, 25
ADDED_AT, DROPPED_AT = 17, 12


@dataclass(frozen=True)
class World:
    per_day: float = 120
    starts: tuple[int, ...] = (7, 7, 10, 12, 15, 16, 20, 23)
    starts_by_weekday: tuple[tuple[float, ...], ...] = ()
    """In place of `starts`, from Monday."""
    weekdays: tuple[float, ...] = (1,) * 7
    assess_min: float = 14
    reassess_min: float = 8
    most_patients: int = 6
    other_work_min: float = 0
    """After each assessment, when nobody else waits. Three waiting halve it."""
    slow_days: float = 0
    """The standard deviation of the logarithm of a day's pace."""
    absent: float = 0
    """The share of daytime shifts that are not worked."""
    extra: float = 0
    """The share of days with one more shift, at any time from 09:00 to 18:00."""
    meetings: tuple[int, ...] = ()
    """Hours that begin with a 30-minute hand-over, in which nobody starts any work."""
    batch: int = 1
    """How many waiting patients a physician signs up for at once."""
    rooms: int | None = None
    """A patient needs one from the assessment until an hour after the second. No log shows it."""


WORLDS = {
    "rigid": World(assess_min=20),
    "elastic": World(assess_min=11, other_work_min=22),
    "irregular": World(
        other_work_min=14,
        slow_days=0.12,
        absent=0.08,
        extra=0.4,
        weekdays=(1.15, 1.04, 1.01, 1, 1, 0.9, 0.9),
    ),
    "batching": World(assess_min=17, meetings=(7, 15, 23), batch=3, most_patients=8),
    "short of rooms": World(assess_min=16, rooms=19),
}


def changes(world: World) -> dict[str, World]:
    fewer = list(world.starts)
    fewer.remove(DROPPED_AT)
    return {
        "add a shift": replace(world, starts=(*world.starts, ADDED_AT)),
        "drop a shift": replace(world, starts=tuple(fewer)),
        "5% more arrivals": replace(world, per_day=1.05 * world.per_day),
    }


def weekly_waits(world: World, weeks: int, seed: int = 1) -> np.ndarray:
    """Each week's minutes of waiting, over the patients seen in an average week."""
    log = visits(world, weeks, seed).dropna()
    minutes = (log.Seen - log.Arrival).dt.total_seconds() / 60
    week = np.minimum((log.Arrival - FIRST_DAY).dt.days // 7, weeks - 1)
    return np.bincount(week, minutes) / (len(log) / weeks)


def visits(world: World, weeks: int, seed: int) -> pd.DataFrame:
    """The log that such a department would export."""
    come, staff, work = np.random.default_rng(seed).spawn(3)
    days = 7 * weeks
    rates = np.outer(np.resize(world.weekdays, days), DAY_SHAPE / DAY_SHAPE.sum() * world.per_day)
    counts = come.poisson(rates.ravel())
    arrival = np.sort(60 * (np.repeat(np.arange(24 * days), counts) + come.random(counts.sum())))
    level = come.choice(3, len(arrival), p=SHARES)
    ready = arrival + 8 * come.lognormal(-0.125, 0.5, len(arrival))
    patience = np.where(level == 0, np.inf, come.exponential(60 * 25, len(arrival)))
    day_pace = come.lognormal(0, world.slow_days, days + 3)
    patients = [each.tolist() for each in (arrival, ready, arrival + patience, level)]
    seen, by = _work_the_shifts(world, _shifts(world, days, staff), patients, day_pace, work)

    def stamps(minutes: np.ndarray) -> pd.DatetimeIndex:
        return (FIRST_DAY + pd.to_timedelta(minutes, unit="min")).round("min")

    return pd.DataFrame(
        {
            "Visit": np.arange(len(arrival)),
            "Arrival": stamps(arrival),
            "Triage": np.array(LEVELS)[level],
            "Seen": stamps(seen),
            "Physician": [f"P{who:02}" if who >= 0 else "" for who in by],
            "Outcome": np.where(by < 0, "LWBS", "Discharged"),
        }
    )


def _shifts(world: World, days: int, rng: np.random.Generator) -> list[tuple[int, int]]:
    """The minute at which each starts, and who works it. Nobody works two days running."""
    shifts = []
    for day in range(days + 1):
        rostered = world.starts_by_weekday[day % 7] if world.starts_by_weekday else world.starts
        starts = [h for h in rostered if not (9 <= h <= 18 and rng.random() < world.absent)]
        starts += [int(rng.integers(9, 19))] * (rng.random() < world.extra)
        people = rng.permutation(np.arange(day % 2, PHYSICIANS, 2)).tolist()
        shifts += [(1440 * day + 60 * h, who) for h, who in zip(starts, people, strict=False)]
    return shifts


def _work_the_shifts(
    world: World,
    shifts: list[tuple[int, int]],
    patients: list[list],
    day_pace: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """When each patient was seen, and by whom."""
    arrival, ready, gives_up, level = patients
    seen, by = np.full(len(arrival), np.nan), np.full(len(arrival), -1)
    own_pace = np.random.default_rng(0).lognormal(0, 0.14, PHYSICIANS)
    free = sorted((start, number) for number, (start, _) in enumerate(shifts))
    results_due: list[list[float]] = [[] for _ in shifts]
    coming, waiting, rooms_free_at = np.argsort(ready)[::-1].tolist(), [], []
    while free:
        now, number = heapq.heappop(free)
        (start, who), due = shifts[number], results_due[number]
        if now >= start + LAST_PATIENT_MIN:
            continue
        if now // 60 % 24 in world.meetings and now % 60 < 30:
            heapq.heappush(free, (now // 60 * 60 + 30, number))
            continue
        while coming and ready[coming[-1]] <= now:
            waiting.append(coming.pop())
        while rooms_free_at and rooms_free_at[0] <= now:
            heapq.heappop(rooms_free_at)
        waiting = [each for each in waiting if gives_up[each] > now]
        empty_rooms = (world.rooms or np.inf) - len(rooms_free_at)
        room = min(world.batch, world.most_patients - len(due), empty_rooms)
        if due and due[0] <= now:
            heapq.heappop(due)
            tasks = [world.reassess_min]
        elif waiting and room:
            waiting.sort(key=lambda each, now=now: WEIGHTS[level[each]] * (now - arrival[each]))
            tasks = []
            for _ in range(min(room, len(waiting))):
                patient = waiting.pop()
                seen[patient], by[patient] = now, who
                heapq.heappush(due, results := now + rng.gamma(3, 30))
                heapq.heappush(rooms_free_at, results + 60)
                tasks.append(world.assess_min + world.other_work_min / (1 + len(waiting) / 3))
        else:
            soonest = [ready[coming[-1]] if coming else np.inf, *due[:1], *rooms_free_at[:1]]
            heapq.heappush(free, (min(soonest), number))
            continue
        pace = own_pace[who] * day_pace[int(now // 1440)]
        heapq.heappush(free, (now + sum(rng.gamma(2, each / 2) for each in tasks) / pace, number))
    return seen, by

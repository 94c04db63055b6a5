"""The sampled problem that every staffing algorithm solves.

    minimise the mean of M over hours and scenarios, where
    M[0] = 0 and M[t + 1] = max(0, staying * M[t] + arrivals[t] - capacity[t])

Capacity is the sum of the hourly counts of the shifts on duty, drawn for each slot, length and
day. Shifts fill the slots in order of start, then length, so a roster has exactly one value.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizers.staffing import kernels
from optimizers.staffing.space import Choice, Space
from simed.engines.timetable import overtime_gap_hours
from simed.errors import InputError
from simed.model.arrays import Floats, Ints
from simed.model.department import Department
from simed.model.productivity import Productivity, mean_counts, saturated_counts, work_by_hour
from simed.model.streams import Purpose, stream

MAX_COUNTS = 500_000_000
_MOST_WIDTH = 128


@dataclass(frozen=True, kw_only=True)
class Sampling:
    scenarios: int = 100
    days: int = 30
    abandonment: bool = True
    stochastic: bool = True
    varying_productivity: bool = True

    def check_size(self, space: Space) -> None:
        per_day = space.slots * len(space.lengths) * math.ceil(space.lengths[-1]) + 100
        if (size := per_day * self.scenarios * (self.days + 1)) > MAX_COUNTS:
            raise InputError(
                f"the sample would hold {size:,} numbers; the limit is {MAX_COUNTS:,}. "
                "Lower scenarios or horizon_days.",
                at=("scenarios",),
            )


@dataclass(frozen=True)
class Sample:
    """Arrays laid out as `kernels` describes."""

    space: Space
    arrivals: Floats
    counts: Floats
    spans: Ints
    """The clock hours that each length touches."""
    staying: float
    scenarios: int
    days: int

    @property
    def width(self) -> int:
        return int(self.arrivals.shape[2]) // (self.days + 2)

    @property
    def scale(self) -> float:
        """Turns a queue summed over all hours and scenarios into the objective."""
        return 1 / (24 * self.days * self.scenarios)

    @property
    def slots_are_alike(self) -> bool:
        return bool((self.counts == self.counts[:, :1]).all())

    def by_scenario(self, blocked: Floats) -> Floats:
        """A series or the counts as `[scenario, ..., day]`."""
        split = blocked.reshape(*blocked.shape[:-1], -1, self.width)
        return np.moveaxis(split, -1, 1).reshape(-1, *split.shape[1:-1])[: self.scenarios]

    def hourly(self, series: Floats) -> Floats:
        """A series as `[scenario, hour]`."""
        return self.by_scenario(series)[:, :, 1:-1].transpose(0, 2, 1).reshape(self.scenarios, -1)

    def scenario(self, index: int) -> tuple[Floats, Floats]:
        """Its arrivals by hour, and its counts as `[slot, length, hour of the shift, day]`."""
        block, column = divmod(index, self.width)
        own = (block, ..., slice(column, None, self.width))
        return self.arrivals[own][:, 1:-1].T.ravel(), self.counts[own]

    def mean_scenario(self) -> tuple[Floats, Floats]:
        parts = self.hourly(self.arrivals), self.by_scenario(self.counts)
        return parts[0].mean(axis=0, dtype=float), parts[1].mean(axis=0, dtype=float)

    def queues(self, choice: Choice) -> Floats:
        """`[scenario, hour]`"""
        queues = np.array(self.hourly(self.net(choice)), dtype=float)
        for hour in range(queues.shape[1]):
            carried = self.staying * queues[:, hour - 1] if hour else 0
            queues[:, hour] = np.maximum(0, carried + queues[:, hour])
        return queues

    def net(self, choice: Choice) -> Floats:
        """Arrivals less capacity."""
        net = self.arrivals.copy()
        kernels.take_away(net, self.counts, self.spans, np.array(choice), 1.0)
        return net

    def mean_queues(self, choice: Choice) -> Floats:
        """By scenario."""
        sums = kernels.queue_sums(self.net(choice), self.width, self.staying)
        return sums[: self.scenarios] / (24 * self.days)

    def objective(self, choice: Choice) -> float:
        return float(self.mean_queues(choice).sum()) / self.scenarios


def draw_sample(
    department: Department,
    space: Space,
    sampling: Sampling,
    seed: int,
    purpose: Purpose = Purpose.STAFFING_SAMPLE,
) -> Sample:
    scenarios, days = sampling.scenarios if sampling.stochastic else 1, sampling.days
    blocks = math.ceil(scenarios / _MOST_WIDTH)
    width = 1 if scenarios == 1 else 8 * math.ceil(scenarios / blocks / 8)

    def blocked(by_day_and_scenario: Floats) -> Floats:
        """From `[hour, day, scenario]`. The scenarios that fill the last block are empty."""
        padded = np.pad(by_day_and_scenario, [(0, 0), (0, 0), (0, blocks * width - scenarios)])
        split = padded.reshape(len(padded), -1, blocks, width).transpose(2, 0, 1, 3)
        return split.reshape(blocks, len(padded), -1)

    hourly = _arrivals(department, sampling, stream(seed, 0, purpose))
    if department.overtime:  # whoever is last goes on seeing patients after closing
        closed = np.isin(np.arange(24 * days) % 24, space.closed)
        hourly = hourly - closed / overtime_gap_hours(department, space.kinds[0])
    arrivals = blocked(np.pad(hourly.reshape(-1, days, 24).T, [(0, 0), (1, 1), (0, 0)]))
    spans = np.ceil(space.lengths).astype(np.int64)
    shape = (blocks, space.slots, len(spans), spans[-1], (days + 1) * width)
    counts: Any = np.zeros(shape, np.uint8 if sampling.stochastic else np.float32)
    for slot in range(space.slots):
        for kind, hours in enumerate(space.lengths):
            # One stream for all lengths: a slot that is fast at one is fast at the others.
            rng = stream(seed, 0, purpose, 1 + slot)
            model = department.provider(space.kinds[kind].provider).productivity
            drawn = _counts(model, sampling, rng, hours, (days + 1) * scenarios)
            weekdays = (np.arange(days + 1) - 1) % 7  # from the Sunday before the sample begins
            drawn *= np.repeat(np.isin(weekdays, space.kinds[kind].days), scenarios)
            if drawn.max() > 255:
                counts = counts.astype(np.float32, copy=False)
            counts[:, slot, kind, : len(drawn)] = blocked(drawn.reshape(len(drawn), days + 1, -1))
    staying = department.share_staying() if sampling.abandonment else 1.0
    arrivals = np.ascontiguousarray(arrivals, np.float32)
    return Sample(space, arrivals, counts, spans, staying, scenarios, days)


def _arrivals(department: Department, sampling: Sampling, rng: np.random.Generator) -> Floats:
    """`[scenario, hour]`, from a Monday."""
    model, days = department.arrivals, sampling.days
    if not sampling.stochastic:
        return model.rates_from(0, days)[None]
    times = (model.draw(rng, first_weekday=0, days=days) for _ in range(sampling.scenarios))
    return np.array([np.bincount(t.astype(int), minlength=24 * days)[: 24 * days] for t in times])


def _counts(
    model: Productivity, sampling: Sampling, rng: np.random.Generator, hours: float, shifts: int
) -> Floats:
    """`[hour of the shift, shift]`. Flat productivity keeps each total and spreads it evenly."""
    evenly = work_by_hour(np.ones(math.ceil(hours)), hours) / hours
    if not sampling.stochastic:
        curve = mean_counts(model, hours)
        curve = curve if sampling.varying_productivity else curve.sum() * evenly
        return np.repeat(curve[:, None], shifts, axis=1)
    counts = saturated_counts(model, rng, hours, work_by_hour(model.pace(hours), hours), shifts)
    if not sampling.varying_productivity:
        counts = rng.multinomial(counts.sum(axis=0), evenly).T
    return counts.astype(np.float32)

"""Drawing the sampled problem: arrivals, and what each option of each slot can do.

A slot's options share their luck, so that rosters compare in pairs. Mostly they share it by the
hour of the shift. Where a provider's hours are independent they can share it by the hour of the
clock, which is better: a roster between two starts then keeps the noise that it would otherwise
average away, so Benders' bounds are far tighter. That takes 24 times the memory.
"""

import math
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from optimizers.arrays import Floats, Ints
from optimizers.staffing.choices.space import Choice, Space, kind_of
from optimizers.staffing.sampled.kernels import NO_DRAW, Capacity
from optimizers.staffing.sampled.sample import Sample
from optimizers.streams import OwnPurpose, stream
from simed import InputError, Shift
from simed.toolkit import Department, OneQueue

MAX_COUNTS = 500_000_000
_MOST_COUNTS_BY_THE_CLOCK = 30_000_000
_MOST_WIDTH = 128
_LEVELS_OF_LUCK = 2**16


@dataclass(frozen=True, kw_only=True)
class Sampling:
    paths: int = 100
    days: int = 30
    abandonment: bool = True
    stochastic: bool = True
    varying_productivity: bool = True

    def check_size(self, space: Space, department: Department) -> None:
        if (size := self.size(_draws(space, department).shifts)) > MAX_COUNTS:
            raise InputError(
                f"the sample would hold {size:,} numbers; the limit is {MAX_COUNTS:,}.",
                mend="Lower scenarios or horizon_days.",
                at=("scenarios",),
            )

    def size(self, draws: list[tuple[int, Shift]]) -> int:
        longest = max((math.ceil(shift.hours) for _, shift in draws), default=0)
        return (len(draws) * longest + 100) * self.paths * (self.days + 1)


class _Draws(NamedTuple):
    shifts: list[tuple[int, Shift]]
    """For each draw, its slot and a shift that uses it."""
    draw_of: Ints


def draw_sample(
    department: Department,
    space: Space,
    sampling: Sampling,
    seed: int,
    purpose: OwnPurpose = OwnPurpose.STAFFING_SAMPLE,
    only: Choice | None = None,
) -> Sample:
    """With `only`, nothing is drawn for the options that this roster does not use."""
    queue, days = OneQueue(department), sampling.days
    paths = sampling.paths if sampling.stochastic else 1
    blocks = math.ceil(paths / _MOST_WIDTH)
    width = 1 if paths == 1 else 8 * math.ceil(paths / blocks / 8)

    def blocked(by_day_and_path: Any) -> Floats:
        """From `[hour, day, path]`. The paths that fill the last block are empty."""
        padded = np.zeros((*by_day_and_path.shape[:2], blocks * width), by_day_and_path.dtype)
        padded[..., :paths] = by_day_and_path
        split = padded.reshape(len(padded), -1, blocks, width).transpose(2, 0, 1, 3)
        return split.reshape(blocks, len(padded), -1)

    hourly = _arrivals(department, sampling, stream(seed, 0, purpose))
    hourly = hourly - np.resize(queue.seen_after_closing(space.every_shift[0]), 24 * days)
    arrivals = blocked(np.pad(hourly.reshape(-1, days, 24).T, [(0, 0), (1, 1), (0, 0)]))
    draws = _draws(space, department, only, each_start=True)
    if not (by_the_clock := _suits_the_clock(draws, department, sampling)):
        draws = _draws(space, department, only)
    source = _Counts(queue, sampling, paths, seed, purpose)
    spans = np.array([source.span(shift) for _, shift in draws.shifts], np.int64)
    shape = (blocks, len(spans), spans.max(initial=0), (days + 1) * width)
    counts: Any = np.zeros(shape, np.uint8 if sampling.stochastic else np.float32)
    weekdays = (np.arange(days + 1) - 1) % 7  # from the Sunday before the sample begins
    for draw, (slot, shift) in enumerate(draws.shifts):
        drawn = source.by_the_clock(slot, shift) if by_the_clock else source.by_shift(slot, shift)
        if len(shift.days) < 7:
            drawn[:, ~np.isin(weekdays, shift.days)] = 0
        if drawn.max() > 255:
            counts = counts.astype(np.float32, copy=False)
        counts[:, draw, : len(drawn)] = blocked(drawn)
    staying = queue.share_staying() if sampling.abandonment else 1.0
    arrivals = np.ascontiguousarray(arrivals, np.float32)
    capacity = Capacity(counts, draws.draw_of, spans)
    return Sample(space, arrivals, capacity, staying, paths, days)


def _draws(
    space: Space, department: Department, only: Choice | None = None, *, each_start: bool = False
) -> _Draws:
    numbers: dict[tuple[int, Shift, int], int] = {}
    draws = _Draws([], np.full(space.usable.shape, NO_DRAW))
    alike = {
        shift: (shift, 0) if each_start else _likeness(shift, department)
        for shift in space.every_shift
    }
    for slot, shifts in enumerate(space.shifts):
        for option, shift in shifts.items():
            if only is None or only[slot] == option:
                if (key := (slot, *alike[shift])) not in numbers:
                    numbers[key] = len(draws.shifts)
                    draws.shifts.append((slot, shift))
                draws.draw_of[slot, option] = numbers[key]
    return draws


def _likeness(shift: Shift, department: Department) -> tuple[Shift, int]:
    """Equal for shifts that take as many patients in each of their hours."""
    kind = shift if department.productivity_by_hour else kind_of(shift)
    return kind, id(department.productivity_of(shift))


def _suits_the_clock(draws: _Draws, department: Department, sampling: Sampling) -> bool:
    models = {department.productivity_of(shift).independent_hours for _, shift in draws.shifts}
    fits = sampling.size(draws.shifts) <= _MOST_COUNTS_BY_THE_CLOCK
    return sampling.stochastic and sampling.varying_productivity and fits and all(models)


def _arrivals(department: Department, sampling: Sampling, rng: np.random.Generator) -> Floats:
    """`[path, hour]`, from a Monday."""
    model, days = department.arrivals, sampling.days
    if not sampling.stochastic:
        return model.rates_from(0, days)[None]
    times = (model.draw(rng, first_weekday=0, days=days) for _ in range(sampling.paths))
    return np.array([np.bincount(t.astype(int), minlength=24 * days)[: 24 * days] for t in times])


class _Counts:
    """A shift's new patients, as `[hour of the clock that it touches, day, path]`."""

    def __init__(
        self, queue: OneQueue, sampling: Sampling, paths: int, seed: int, purpose: OwnPurpose
    ) -> None:
        self._queue, self._sampling, self._shape = queue, sampling, (sampling.days + 1, paths)
        self._stream = partial(stream, seed, 0, purpose)
        self._luck: tuple[int, Ints] | None = None
        self._by_luck: dict[tuple[Shift, int], Ints] = {}
        self.span = cache(lambda shift: len(queue.work(shift)))

    def by_shift(self, slot: int, shift: Shift) -> Any:
        """Flat productivity keeps each total and spreads it evenly."""
        evenly, varying = self._queue.even_shares(shift), self._sampling.varying_productivity
        if not self._sampling.stochastic:
            curve = self._queue.mean_counts(shift)
            return np.multiply.outer(
                curve if varying else curve.sum() * evenly, np.ones(self._shape)
            )
        rng = self._stream(1 + slot)
        counts = self._queue.draw_counts(shift, rng, math.prod(self._shape))
        counts = counts if varying else rng.multinomial(counts.sum(axis=0), evenly).T
        return counts.reshape(-1, *self._shape)

    def by_the_clock(self, slot: int, shift: Shift) -> Any:
        """Each hour's count is the quantile at the slot's luck in that hour of the clock."""
        days, paths = self._shape
        if not self._luck or self._luck[0] != slot:
            shape = (24, days + 1, paths)
            self._luck = slot, self._stream(1 + slot).integers(_LEVELS_OF_LUCK, size=shape)
        times = (divmod(int(shift.start_hour) + hour, 24) for hour in range(self.span(shift)))
        luck = (self._luck[1][clock, day : day + days] for day, clock in times)
        return np.array(list(map(np.take, self._quantiles(shift), luck)))

    def _quantiles(self, shift: Shift) -> Ints:
        """`[hour, level of luck]`"""
        key = _likeness(shift, self._queue.department)
        if key not in self._by_luck:
            levels = np.round(_LEVELS_OF_LUCK * self._queue.count_chances(shift).cumsum(axis=1))
            counts = np.arange(levels.shape[1], dtype=np.min_scalar_type(levels.shape[1]))
            repeats = np.diff(levels, prepend=0).astype(int)
            self._by_luck[key] = np.array([np.repeat(counts, each) for each in repeats])
        return self._by_luck[key]

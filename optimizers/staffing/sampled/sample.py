"""The sampled problem that every staffing algorithm solves.

    minimise the mean of M over hours and paths, where
    M[0] = 0 and M[t + 1] = max(0, staying * M[t] + arrivals[t] - capacity[t])

A *path* is one draw of the arrivals, and of what each shift could do, over some weeks. The key that
sets their number is `scenarios`, as stochastic programming calls them.

Capacity is the sum of the hourly counts of the shifts on duty, drawn for each slot and day. A
group's slots are filled in order of start, so a choice has exactly one value.
"""

from dataclasses import dataclass

import numpy as np

from optimizers.arrays import Floats
from optimizers.staffing.choices.space import Choice, Choices, Space
from optimizers.staffing.sampled import kernels
from optimizers.staffing.sampled.kernels import Capacity


@dataclass(frozen=True)
class Sample:
    """Arrays laid out as `kernels` describes."""

    space: Space
    arrivals: Floats
    capacity: Capacity
    staying: float
    paths: int
    days: int

    @property
    def width(self) -> int:
        return int(self.arrivals.shape[2]) // (self.days + 2)

    @property
    def scale(self) -> float:
        """Turns a queue summed over all hours and paths into the objective."""
        return 1 / (24 * self.days * self.paths)

    @property
    def slots_are_alike(self) -> bool:
        """Whether those of each group can all do the same."""
        counts, draw_of, _ = self.capacity
        later = np.flatnonzero(self.space.follows)
        pairs = set(zip(draw_of[later].ravel(), draw_of[later - 1].ravel(), strict=True))
        return all((counts[:, a] == counts[:, b]).all() for a, b in pairs)

    def by_path(self, blocked: Floats) -> Floats:
        """A series or the counts as `[path, ..., day]`."""
        split = blocked.reshape(*blocked.shape[:-1], -1, self.width)
        return np.moveaxis(split, -1, 1).reshape(-1, *split.shape[1:-1])[: self.paths]

    def hourly(self, series: Floats) -> Floats:
        """A series as `[path, hour]`."""
        return self.by_path(series)[:, :, 1:-1].transpose(0, 2, 1).reshape(self.paths, -1)

    def path(self, index: int) -> tuple[Floats, Floats]:
        """Its arrivals by hour, and its counts as `[draw, hour of the shift, day]`."""
        block, column = divmod(index, self.width)
        own = (block, ..., slice(column, None, self.width))
        return self.arrivals[own][:, 1:-1].T.ravel(), self.capacity.counts[own]

    def mean_path(self) -> tuple[Floats, Floats]:
        parts = self.hourly(self.arrivals), self.by_path(self.capacity.counts)
        return parts[0].mean(axis=0, dtype=float), parts[1].mean(axis=0, dtype=float)

    def queues(self, choice: Choice) -> Floats:
        """`[path, hour]`"""
        queues = np.array(self.hourly(self.net(choice)), dtype=float)
        for hour in range(queues.shape[1]):
            carried = self.staying * queues[:, hour - 1] if hour else 0
            queues[:, hour] = np.maximum(0, carried + queues[:, hour])
        return queues

    def net(self, choice: Choice) -> Floats:
        """Arrivals less capacity."""
        net = self.arrivals.copy()
        for slot, option in enumerate(choice):
            kernels.take_away(net, self.capacity, slot, int(option), 1.0)
        return net

    def mean_queues(self, choice: Choice) -> Floats:
        """By path."""
        sums = kernels.queue_sums(self.net(choice), self.width, self.staying)
        return sums[: self.paths] / (24 * self.days)

    def objective(self, choice: Choice) -> float:
        return float(self.mean_queues(choice).sum()) / self.paths

    def objectives(self, choices: Choices, near: Choice, net: Floats | None = None) -> Floats:
        """Of many rosters. It is quickest if each differs little from the one before.

        Args:
            choices: The rosters.
            near: One that is much like the first.
            net: That of `near`, if it is at hand.
        """
        net = self.net(near) if net is None else net
        choices = np.ascontiguousarray(choices, np.int64)
        sums = kernels.summed_queues(net, self.capacity, np.array(near), choices, self.staying)
        return sums * self.scale

    def patients(self) -> Floats:
        """`[slot, option]`: the mean that it could take in a day."""
        by_draw = self.capacity.counts.sum(axis=(0, 2, 3), dtype=float)
        return np.append(by_draw, 0)[self.capacity.draw_of] / (self.paths * (self.days + 1))

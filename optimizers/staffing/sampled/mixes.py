"""Rosters to start a search from: a mix of kinds that the limits allow, spread over the day."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from optimizers.arrays import Floats, Ints
from optimizers.staffing.choices.space import Choice
from optimizers.staffing.sampled.sample import Sample

_MOST_MIXES_OF_TYPES = 30


class Mixes:
    """A *mix* is how many of each group's slots hold each of its kinds, or are unused."""

    def __init__(self, sample: Sample) -> None:
        self._space = space = sample.space
        self._parts = [  # a slot and an option that stand for each kind of each group
            (slot, options[0])
            for slot in np.flatnonzero(~space.follows).tolist()
            for options in [*space.same_kind[slot], [space.off]]
            if options and space.usable[slot, options[0]]
        ]
        slots, options = np.array(self._parts).T
        self._patients = sample.patients()[slots, options]
        self._types = np.array(
            [getattr(space.shifts[s].get(o), "provider", "") for s, o in self._parts]
        )
        sizes, (uses, least, most) = [group.size for group in space.groups], space.limits
        by_kind = slice(space.max_moves is not None, None)  # a kind says nothing of moves
        self._rules: list[tuple[Any, Any, Any]] = [
            (space.group_of[slots] == np.arange(len(sizes))[:, None], sizes, sizes),
            (uses[slots, options].T[by_kind], least[by_kind], most[by_kind]),
        ]
        _, needed, rule, _ = space.demands
        for rows in (rule == number for number in np.unique(rule)):  # enough hours of each type
            hours = space.covers[..., rows].sum(axis=2)
            at_best = [
                hours[slot, space.same_kind[slot][option % space.kinds]].max()
                if option != space.off
                else 0
                for slot, option in self._parts
            ]
            self._rules.append((np.array([at_best]), needed[rows].sum(), np.inf))
        demand = np.maximum(0, sample.arrivals.sum(axis=(0, 2), dtype=float)) + 1e-9
        self._by_start = demand + np.roll(demand, -1) + np.roll(demand, -2)

    def random_choices(self, rng: np.random.Generator, count: int) -> Iterator[Choice]:
        """The first has the mix that could take most patients. Later ones stray further."""
        for index in range(count):
            luck = rng.lognormal(0, 0.15 * index / count, len(self._patients))
            if (mix := self._best_mix(self._patients * luck)) is not None:
                yield self._placed(mix, rng)

    def by_provider_type(self, rng: np.random.Generator) -> Iterator[Choice]:
        """One for each number of shifts of each type but the commonest, or a spread of them."""
        ranges = {}
        for name in sorted(set(self._types) - {""}):
            own = (self._types == name).astype(float)
            ends = [self._best_mix(sign * own) for sign in (-1, 1)]
            least, most = (int(mix @ own) if mix is not None else 0 for mix in ends)
            ranges[name] = list(range(least, most + 1))
        if all(len(counts) == 1 for counts in ranges.values()):
            return
        del ranges[max(ranges, key=lambda name: self._patients[self._types == name].max())]
        every = list(product(*ranges.values()))
        for place in np.unique(np.linspace(0, len(every) - 1, _MOST_MIXES_OF_TYPES).round()):
            counts = dict(zip(ranges, every[int(place)], strict=True))
            if (mix := self._best_mix(self._patients, counts)) is not None:
                yield self._placed(mix, rng)

    def _best_mix(self, worth: Floats, by_type: Mapping[str, int] | None = None) -> Ints | None:
        rules = [
            *self._rules,
            *((self._types[None] == t, n, n) for t, n in (by_type or {}).items()),
        ]
        if len(self._parts) == len(self._space.groups) and not by_type:  # there is only one
            return np.array([group.size for group in self._space.groups])
        from scipy.optimize import LinearConstraint, milp  # slow to load

        constraints = [LinearConstraint(*rule) for rule in rules if len(rule[0])]
        found = milp(-worth, constraints=constraints, integrality=1)
        return None if found.x is None else np.round(found.x).astype(int)

    def _placed(self, mix: Ints, rng: np.random.Generator) -> Choice:
        """Its starts are spread over the day much as the arrivals are. It may move too many."""
        space, parts = self._space, np.repeat(self._parts, mix, axis=0).tolist()
        count = sum(option != space.off for _, option in parts)
        places = iter(rng.permutation(count) + rng.uniform(-0.5, 1.5, count))
        options = []
        for slot, option in parts:
            starts = np.array(space.same_kind[slot][option % space.kinds])
            if option != space.off:
                so_far = np.cumsum(self._by_start[starts // space.kinds])
                option = starts[np.searchsorted(so_far, next(places) / count % 1 * so_far[-1])]
            options.append(option)
        return self._with_few_moves(np.array(options), rng)

    def _with_few_moves(self, options: Ints, rng: np.random.Generator) -> Choice:
        """Shifts go back at random, those that kept their kind first, until the limit holds."""
        space, was = self._space, np.array(self._space.unchanged)
        if space.max_moves is not None:
            moved = rng.permutation(
                np.flatnonzero((options != was) & (np.maximum(options, was) < space.off))
            )
            moved = moved[np.argsort((options - was)[moved] % space.kinds == 0, kind="stable")]
            options[moved[space.max_moves :]] = was[moved[space.max_moves :]]
        return space.choice(options)

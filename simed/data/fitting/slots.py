"""The roster as slots, each filled on some share of days, and the stints that fill them.

A mixture over every start and length proposes kinds of shift. Then stints are matched with slots,
and the slots are counted again from the matches, in turn. Two kinds become one where that explains
the log better: a physician who stopped early looks like a shorter shift, but not on every day.
"""

import math
from itertools import permutations

import numpy as np
import pandas as pd
from scipy import special
from scipy.optimize import linear_sum_assignment

from simed.data.fitting.stints import EARLY, HALF_HOUR, HOUR, Evidence, Kinds
from simed.data.reading.stamps import DAY
from simed.model.arrays import Flags, Floats, Ints
from simed.model.clock import weekday

_LENGTHS = np.arange(1.0, 25)
_EVERY_KIND = Kinds(np.repeat(np.arange(0.0, DAY, HALF_HOUR), 24), np.tile(_LENGTHS, 48))
_SAMPLE = 2000  # stints, for the mixture
_TO_LEARN_FROM = 6000  # stints, for the kinds
_AT_ONCE = 50  # stints, for a matching
_ONE_OFFS_A_DAY = 0.3
_RECURS = 3  # times, for a kind to have a slot
_UNSEEN = 0.25  # days on which a slot is taken to be filled, and as many not, before any is seen
_ON_THE_HALF_HOUR = 0.1  # the odds of such a start, before any is seen
_DOUBT_A_DAY = 0.1  # of the cost of a novel kind, on each day that a commoner one might replace it
_MISFIT = 8.0  # the most that one stint can count against a merger


def common_kinds(stints: pd.DataFrame, evidence: Evidence) -> Kinds:
    """Those that `stints`, with the rows of their `first` and `last` patients, often have."""
    shares = _mixture(stints, _EVERY_KIND, evidence)
    kept = shares >= min(0.02, shares.max())
    return Kinds(_EVERY_KIND.start[kept], _EVERY_KIND.hours[kept])


def likeliest_shifts(stints: pd.DataFrame, evidence: Evidence, days: Ints) -> pd.DataFrame:
    """`start hours` for each of the `stints`, with its index. After them, with an index of -1, come
    shifts of the `days` that were likelier worked without a patient than not worked."""
    sample = stints[_in_some_weeks(stints, evidence)]
    one_offs = _one_offs(stints, _mixture(sample, _EVERY_KIND, evidence), evidence)
    kinds, some = _EVERY_KIND, one_offs.loc[sample.index]
    their_days = days if len(sample) == len(stints) else days[np.isin(days, some.start // DAY)]
    # Early mistakes stick, so it starts again with only the kinds that lasted.
    for _ in range(2 if len(their_days) else 0):
        shifts = _first_guess(sample, kinds, evidence)
        for _ in range(2):
            shifts = _matched(some, _slots(shifts, their_days, borrowed=0.5), evidence)[0]
        shifts = _merged(shifts, evidence, their_days)
        if len((lasted := _recurring(shifts, their_days)[0]).start):
            kinds = lasted
    if len(sample) < len(stints) or not len(their_days):
        shifts = _first_guess(stints, kinds, evidence)
    shifts = _matched(one_offs, _slots(shifts, days, borrowed=0.5), evidence)[0]
    slots = _slots(_merged(shifts, evidence, days), days, borrowed=0)
    shifts, unfilled = _matched(one_offs, slots, evidence)
    return pd.concat([shifts, unfilled.set_axis([-1] * len(unfilled))])[["start", "hours"]]


def _in_some_weeks(stints: pd.DataFrame, evidence: Evidence) -> Flags:
    """All of a short log, and evenly spaced fortnights of a long one."""
    fortnight = (evidence.seen[stints["first"]] - evidence.seen[stints["first"]].min()) // DAY // 14
    return fortnight % math.ceil(len(stints) / _TO_LEARN_FROM) == 0


def _matched(
    one_offs: pd.DataFrame, slots: pd.DataFrame, evidence: Evidence
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The stints with their slots' times, and the other slots that were likely worked anyway."""
    silent = slots.chance * np.exp(-evidence.of_nobody(*slots[["start", "hours"]].to_numpy().T))
    cost = np.log((1 - slots.chance + silent) / slots.chance / slots.place)
    taken = match(one_offs, slots.assign(cost=cost), one_offs.cost.to_numpy(), evidence)
    shifts = one_offs.copy()
    shifts.loc[taken >= 0, ["start", "hours"]] = slots.iloc[taken[taken >= 0], :2].to_numpy()
    return shifts, slots[(silent > 1 - slots.chance) & ~slots.index.isin(taken)]


def match(stints: pd.DataFrame, slots: pd.DataFrame, otherwise: Floats, evidence: Evidence) -> Ints:
    """The cheapest slot for each stint, no two the same, or -1 at the cost of `otherwise`.

    `slots` has `start hours cost`, in order of start. If both have a `provider`, like is preferred.
    """
    first, last = stints["first"].to_numpy(), stints["last"].to_numpy()
    start, hours, cost = slots[["start", "hours", "cost"]].to_numpy(float).T
    seen, order = evidence.seen[first], np.argsort(evidence.seen[first], kind="stable")
    # A few days at a time, parted at the hour when fewest begin, as stints then compete least.
    calmest = np.bincount((seen % DAY // HOUR).astype(int), minlength=24)
    day = (seen[order] - HOUR * (calmest + np.roll(calmest, 1)).argmin()) // DAY
    batch = np.searchsorted(day, day) // _AT_ONCE
    typed = "provider" in stints and "provider" in slots
    types = [each.provider.to_numpy() for each in (stints, slots) if typed]
    reach = HOUR * np.array([-hours.max(initial=0), 3])
    taken, free = np.full(len(stints), -1), np.ones(len(slots), bool)
    for rows in np.split(order, np.flatnonzero(np.diff(batch)) + 1):
        near = np.arange(*np.searchsorted(start, seen[rows[[0, -1]]] + reach))
        near = near[free[near]]
        costs = evidence.of_shift(first[rows, None], last[rows, None], start[near], hours[near])
        costs += cost[near] - otherwise[rows, None]
        if typed:
            costs += _MISFIT * (types[0][rows, None] != types[1][near])
        own, slot = linear_sum_assignment(np.minimum(costs, 0))
        better = costs[own, slot] < 0
        taken[rows[own[better]]] = near[slot[better]]
        free[near[slot[better]]] = False
    return taken


def _weekend(days: Ints) -> Ints:
    """1 for a Saturday, 2 for a Sunday, and otherwise 0."""
    return np.maximum(0, weekday(days) - 4)


def _first_guess(stints: pd.DataFrame, kinds: Kinds, evidence: Evidence) -> pd.DataFrame:
    """`stints`, with the `start hours` that a mixture of the `kinds` makes likeliest for each.
    Weekdays, Saturdays and Sundays have their own mixture only if it is clearly better."""
    pooled, guesses = _mixture(stints, kinds, evidence), []
    for _, own in stints.groupby(_weekend((evidence.seen[stints["first"]] // DAY).astype(int))):
        shares = np.array([pooled, _mixture(own, kinds, evidence)])
        kept = shares.max(axis=0) >= min(0.002, shares.max())
        start, costs = _costs(own, Kinds(kinds.start[kept], kinds.hours[kept]), evidence)
        costs = costs - np.log(shares[:, None, kept] + 1e-4)
        totals = -special.logsumexp(-costs, axis=2).sum(axis=1)
        best = costs[int(totals[0] - totals[1] > 5 + 2 * (shares[1] > 0.002).sum())].argmin(axis=1)
        guesses.append(
            own.assign(start=start[np.arange(len(own)), best], hours=kinds.hours[kept][best])
        )
    return pd.concat(guesses)


def _costs(stints: pd.DataFrame, kinds: Kinds, evidence: Evidence) -> tuple[Floats, Floats]:
    """The start and the cost of each `[stint, kind]`."""
    first, last = stints["first"].to_numpy(), stints["last"].to_numpy()
    start = kinds.before(evidence.seen[first])
    return start, evidence.of_shift(first[:, None], last[:, None], start, kinds.hours)


def _mixture(stints: pd.DataFrame, kinds: Kinds, evidence: Evidence) -> Floats:
    """The share of each of the `kinds`, by expectation-maximisation."""
    sample = stints.sample(min(len(stints), _SAMPLE), random_state=0)
    costs = _costs(sample, kinds, evidence)[1]
    likelihood = np.exp(np.maximum(-30, costs.min(axis=1, keepdims=True) - costs))
    shares = np.where(kinds.start % HOUR, _ON_THE_HALF_HOUR, 1.0)
    alive = np.arange(len(shares))
    for turn in range(100):
        shares[alive] *= (1 / (likelihood @ shares[alive])) @ likelihood / len(sample)
        if turn % 10 == 4:
            kept = shares[alive] > 1e-6
            alive, likelihood = alive[kept], likelihood[:, kept]
    return shares


def _novelty(shares: Floats) -> Floats:
    """`[half hour, length]`: the cost of each kind for a new shift, given the `shares` of
    `_EVERY_KIND`. It likely has a common length, and starts on the hour unless others do not."""
    by_start = shares.reshape(24, 2, 24).sum(axis=(0, 2)) ** 2
    by_length = shares.reshape(48, 24).sum(axis=0) ** 2
    chances = np.outer(
        np.tile(by_start / by_start.sum() + _ON_THE_HALF_HOUR, 24),
        by_length / by_length.sum() + 0.003,
    )
    return -np.log(chances / chances.sum())


def _place(start: Floats, hours: Floats) -> Ints:
    """Among `_EVERY_KIND`."""
    return (start % DAY // HALF_HOUR * 24 + hours - 1).astype(np.int64)


def _one_offs(stints: pd.DataFrame, shares: Floats, evidence: Evidence) -> pd.DataFrame:
    """`stints` with the `start hours cost` that each would have if it filled no slot."""
    first, last = stints["first"].to_numpy()[:, None], stints["last"].to_numpy()[:, None]
    novelty, rows = _novelty(shares) - np.log(_ONE_OFFS_A_DAY), np.arange(len(stints))
    options = []
    longest = (evidence.seen[last] - evidence.seen[first]).max() / HOUR
    lengths = _LENGTHS[: math.ceil(longest) + 6]
    for back in range(4):
        step = (evidence.seen[first] + EARLY) // HALF_HOUR - back
        costs = evidence.of_shift(first, last, step * HALF_HOUR, lengths)
        costs += novelty[step[:, 0].astype(int) % 48, : len(lengths)]
        options.append([step[:, 0] * HALF_HOUR, _LENGTHS[costs.argmin(axis=1)], costs.min(axis=1)])
    table = np.array(options)
    start, hours, cost = table[table[:, 2].argmin(axis=0), :, rows].T
    return stints.assign(start=start, hours=hours, cost=cost)


def _recurring(shifts: pd.DataFrame, days: Ints) -> tuple[Kinds, Ints, Ints]:
    """The kinds that recur, each shift's place among them or -1, and its place among the `days`."""
    day = pd.Index(days).get_indexer((shifts.start // DAY).astype(int))
    code = _place(shifts.start.to_numpy(), shifts.hours.to_numpy())
    codes, counts = np.unique(code[day >= 0], return_counts=True)
    codes = codes[counts >= max(min(_RECURS, len(days) // 3), 0.01 * len(days))]
    kind = np.where(day >= 0, pd.Index(codes).get_indexer(code), -1)
    return Kinds(_EVERY_KIND.start[codes], _EVERY_KIND.hours[codes]), kind, day


def _chances(counts: Ints, days: Ints) -> tuple[Floats, float]:
    """From one kind's daily `counts`: `[day, slot]` of the chance that it is filled, and the cost
    of those counts. Weekends, weekdays or months have their own only where that costs less."""
    filled = counts[:, None] > np.arange(counts.max())
    months = (days - days[0]) // 28
    options = []
    for group, cost in [(0 * days, 0), (_weekend(days), 2), (weekday(days), 4), (months, 4)]:
        size = np.bincount(group)[:, None]
        yes = np.column_stack([np.bincount(group, each) for each in filled.T])
        costs = special.betaln(_UNSEEN, _UNSEEN) - special.betaln(
            yes + _UNSEEN, size - yes + _UNSEEN
        )
        options.append((cost + costs.sum(), (yes + _UNSEEN) / (size + 2 * _UNSEEN), group))
    cost, chances, group = min(options, key=lambda option: option[0])
    # Those on the same shift can be matched with its slots in any order.
    return chances[group], cost - special.gammaln(counts + 1).sum()


def _slots(shifts: pd.DataFrame, days: Ints, borrowed: float) -> pd.DataFrame:
    """`start hours chance place`, in order of start. `place` counts a kind's slots from 1.
    That share of each day's chances which is `borrowed` is the mean of all days'."""
    kinds, kind, day = _recurring(shifts, days)
    tables = [np.empty((0, 4))]
    for number, (start, hours) in enumerate(zip(*kinds, strict=True)):
        chances, _ = _chances(np.bincount(day[kind == number], minlength=len(days)), days)
        chances += borrowed * (chances.mean(axis=0) - chances)
        row, slot = np.nonzero(chances > 0.01)
        columns = [DAY * days[row] + start, np.full(len(row), hours), chances[row, slot], slot + 1]
        tables.append(np.column_stack(columns))
    slots = pd.DataFrame(np.concatenate(tables), columns=["start", "hours", "chance", "place"])
    return slots.sort_values("start", kind="stable", ignore_index=True)


def _merged(shifts: pd.DataFrame, evidence: Evidence, days: Ints) -> pd.DataFrame:
    """With all of one kind made another, for as long as any such merger lowers the cost."""
    kinds, kind, day = _recurring(shifts, days)
    start, costs = _costs(shifts, kinds, evidence)
    members = {number: np.flatnonzero(kind == number) for number in range(len(kinds.start))}

    # Errors in the model of pace do not average out over days, so neither does the doubt about a
    # kind whose length is rare.
    places = _place(shifts.start.to_numpy(), shifts.hours.to_numpy())
    novelty = _novelty(np.bincount(places, minlength=len(_EVERY_KIND.start)).astype(float))
    doubt = _DOUBT_A_DAY * novelty.ravel()[_place(*kinds)]

    def of_counts(rows: Ints) -> float:
        return _chances(np.bincount(day[rows], minlength=len(days)), days)[1]

    def saving(old: int, new: int) -> float:
        rows = members[old]
        worse = np.minimum(costs[rows, new] - costs[rows, old], _MISFIT)
        if worse.mean() > _MISFIT / 2:
            return 0.0
        apart = of_counts(rows) + of_counts(members[new])
        apart += len(np.intersect1d(day[rows], day[members[new]])) * (doubt[old] - doubt[new])
        return float(apart - of_counts(np.append(rows, members[new])) - worse.sum())

    savings = {pair: saving(*pair) for pair in permutations(members, 2)}
    while savings and max(savings.values()) > 0:
        old, new = max(savings, key=savings.__getitem__)
        members[new] = np.append(members[new], members.pop(old))
        savings = {
            pair: saving(*pair) if new in pair else known
            for pair, known in savings.items()
            if old not in pair
        }
    new_start, new_hours = shifts.start.to_numpy().copy(), shifts.hours.to_numpy().copy()
    for number, rows in members.items():
        new_start[rows], new_hours[rows] = start[rows, number], kinds.hours[number]
    return shifts.assign(start=new_start, hours=new_hours)

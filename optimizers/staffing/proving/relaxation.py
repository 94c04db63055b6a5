"""The work at one node of the tree: bound it, narrow it, and choose how to split it.

A node is a set of options for each slot. Frank-Wolfe steps move a fractional roster towards the
best of them. Each step yields a Benders cut, and the least that any of the node's rosters scores
on that cut, or on a running average of cuts, is a valid bound, wherever the step was taken.
Cover enters the cuts through the multipliers of an augmented Lagrangian.
"""

from typing import NamedTuple

import numpy as np

from optimizers.arrays import Flags, Floats, Ints
from optimizers.staffing.proving.cheapest import LimitSteps, cheapest
from optimizers.staffing.sampled.cuts import move_towards, set_prices, worth_of
from optimizers.staffing.sampled.kernels import Capacity
from simed.toolkit import compiled

# These set the speed alone, and it is flat around them.
_MOST_STEPS, _FEWEST_STEPS, _ROOT_STEPS = 30, 4, 80
_NEWEST_CUT_WEIGHT = 0.1
_WORTH_TRYING = 1.005  # a node whose fractional roster scores less, of the cutoff, is split
_COVER_PENALTY = 0.03  # of the cutoff, for each missing provider at a moment, squared
_LENGTH_FIRST = 1.2  # how much a spread length counts beside a spread start

_SAFETY = 2e-6  # of a cut's terms: more than single precision can lose in summing them


class Relaxation(NamedTuple):
    arrivals: Floats
    capacity: Capacity
    staying: float
    scale: float
    """Turns a summed queue into the objective."""
    limit_steps: LimitSteps
    covers: Ints
    needed: Ints


class Point(NamedTuple):
    """What a node learns, and hands to its children."""

    shares: Floats
    """`[slot, option]`: the fractional roster."""
    cut: Floats
    """`[slot, option]`: no roster of the node scores less than the sum of its entries."""
    multipliers: Floats
    """The price of cover at each moment."""


@compiled()
def relax(
    problem: Relaxation, allowed: Flags, point: Point, cutoff: float, root: bool, scratch: Floats
) -> tuple[float, float]:
    """The node's bound, and the least bound of the options that it dropped from `allowed`."""
    shares, average, multipliers = point
    net, prices = scratch[0], scratch[1]
    target, used, cut = np.zeros(shares.shape), np.zeros(shares.shape, np.bool_), average
    bound, dropped, value = 0.0, np.inf, np.inf
    for step in range(_ROOT_STEPS + 1 if root else _MOST_STEPS + 1):
        for newest in range(2 if step else 1):
            if not _keep_cover(allowed, problem.covers, problem.needed):
                return np.inf, dropped
            choice, through = cheapest(cut if newest else average, allowed, problem.limit_steps)
            bound = max(bound, float(through[0].min()))
            if bound >= cutoff:
                return bound, dropped
            for slot, option in np.ndindex(allowed.shape):
                if through[slot, option] >= cutoff:
                    allowed[slot, option] = False
                    dropped = min(dropped, float(through[slot, option]))
        if step == _ROOT_STEPS or not (root or _goes_on(step, value, cutoff)):
            break
        size = 1.0 if step == 0 else 2 / (step + 2) if root else 0.7 / (step + 6)
        if step == 0:
            _project(shares, allowed)
        for slot, option in np.ndindex(allowed.shape):
            target[slot, option] = option == choice[slot] if step else shares[slot, option]
            shares[slot, option] += size * (target[slot, option] - shares[slot, option])
            used[slot, option] = target[slot, option] > 0
        move_towards(net, problem.arrivals, problem.capacity, target, used, size)
        value, cut = _cut_at(problem, allowed, shares, net, prices)
        value += _price_cover(problem, shares, multipliers, _COVER_PENALTY * cutoff, cut)
        for slot, option in np.ndindex(allowed.shape):
            weight = 1.0 if root and step == 0 else _NEWEST_CUT_WEIGHT
            average[slot, option] += weight * (cut[slot, option] - average[slot, option])
    return bound, dropped


@compiled(inline="always")
def _goes_on(step: int, value: float, cutoff: float) -> bool:
    return step < _FEWEST_STEPS or (step < _MOST_STEPS and value >= _WORTH_TRYING * cutoff)


@compiled()
def _cut_at(
    problem: Relaxation, allowed: Flags, shares: Floats, net: Floats, prices: Floats
) -> tuple[float, Floats]:
    """The objective at `shares`, and the cut that touches it there."""
    width = net.shape[2] - problem.capacity.counts.shape[3]
    value = problem.scale * set_prices(net, width, problem.staying, prices)
    wanted = allowed.copy()
    for slot in range(len(allowed)):
        count = 0
        for option in range(allowed.shape[1]):
            wanted[slot, option] |= shares[slot, option] > 0
            count += wanted[slot, option]
        if count == 1:  # a settled slot adds the same to every roster
            wanted[slot] = False
    cut = worth_of(prices, problem.capacity, wanted)
    constant = value
    for slot, option in np.ndindex(cut.shape):
        cut[slot, option] *= -problem.scale
        constant -= float(cut[slot, option] * shares[slot, option])
    for option in range(cut.shape[1]):
        cut[0, option] += constant * (1 - _SAFETY)
    return value, cut


@compiled()
def _price_cover(
    problem: Relaxation, shares: Floats, multipliers: Floats, penalty: float, cut: Floats
) -> float:
    """Add priced cover to a cut, and return what that adds at `shares`."""
    added, missing = 0.0, problem.needed.astype(np.float64)
    for slot, option in np.ndindex(shares.shape):
        for moment in range(len(missing) if shares[slot, option] else 0):
            missing[moment] -= shares[slot, option] * problem.covers[slot, option, moment]
    for moment in range(len(missing)):
        price = max(0.0, multipliers[moment] + penalty * missing[moment])
        multipliers[moment] += 0.2 * (price - multipliers[moment])
        if price > 0:
            added += price * missing[moment]
            for slot, option in np.ndindex(shares.shape):
                needed = problem.needed[moment] if slot == 0 else 0
                cut[slot, option] += price * (needed - problem.covers[slot, option, moment])
    return added


@compiled()
def _keep_cover(allowed: Flags, covers: Ints, needed: Ints) -> bool:
    """Drop each option that would leave a row short whatever the other slots hold. False if a row
    must be short."""
    most = np.empty(len(allowed), np.int64)
    for row in range(covers.shape[2]):
        spare, counts_heads = -needed[row], needed[row] > 0
        for slot in range(len(allowed)):
            most[slot] = -1
            for option in range(allowed.shape[1]):
                if allowed[slot, option]:
                    most[slot] = max(most[slot], covers[slot, option, row])
            spare += most[slot]
            if counts_heads and spare > 0:  # so any one may go
                break
        else:
            if spare < 0:
                return False
            for slot, option in np.ndindex(allowed.shape):
                allowed[slot, option] &= most[slot] - covers[slot, option, row] <= spare
    return True


@compiled()
def _project(shares: Floats, allowed: Flags) -> None:
    """Give each dropped option's share to the nearest one left, of its own length if possible."""
    kinds = allowed.shape[1] // 24
    for slot, option in np.ndindex(allowed.shape):
        if shares[slot, option] > 0 and not allowed[slot, option]:
            nearest, least = 0, np.inf
            for other in range(allowed.shape[1]):
                hours = abs(other // kinds - option // kinds)
                distance = hours + 0.9 * abs(other % kinds - option % kinds)
                if allowed[slot, other] and distance < least:
                    nearest, least = other, distance
            shares[slot, nearest] += shares[slot, option]
            shares[slot, option] = 0


@compiled()
def split(allowed: Flags, shares: Floats, follows: Flags) -> tuple[int, Flags]:
    """A slot, and the options on one side of the split; -1 if every slot is settled.

    The bound is weak where a start is spread out, since that averages its noise away. "Slot j
    starts by hour h" also narrows its group's slots before it, and its opposite those after it,
    so the split is the one that removes most spread on both sides.
    """
    slots, kinds = len(allowed), allowed.shape[1] // 24
    by_start, by_kind = np.zeros((slots, 25)), np.zeros((slots, kinds + 1))
    for slot, option in np.ndindex(allowed.shape):
        if allowed[slot, option]:
            by_start[slot, option // kinds] += shares[slot, option] + 1e-6
            by_kind[slot, option % kinds if option < 24 * kinds else kinds] += (
                shares[slot, option] + 1e-6
            )
    _to_spread(by_start)
    _to_spread(by_kind)
    before = _corner_sums(by_start[:, ::-1].copy(), follows)
    after = _corner_sums(by_start[::-1].copy(), np.append(False, follows[:0:-1]))
    chosen, limit, most, gain = -1, 0, 0.0, 0.0
    for slot, hour in np.ndindex(by_start.shape):
        both = float(before[slot, 24 - hour] * after[slots - 1 - slot, hour])
        score = both * float(by_start[slot, hour]) ** 0.5
        if score > most:
            chosen, limit, most, gain = slot, hour, score, both
    on_length = False
    for slot, kind in np.ndindex(by_kind.shape):
        score = (_LENGTH_FIRST * float(by_kind[slot, kind])) ** 2
        if score > gain and kinds > 1:
            chosen, limit, gain, on_length = slot, kind, score, True
    side = np.zeros(allowed.shape[1], np.bool_)
    for option in range(24 * kinds):
        side[option] = (option % kinds if on_length else option // kinds) <= limit
    return chosen, side


@compiled()
def _to_spread(weights: Floats) -> None:
    """Each row becomes F·(1 - F), where F is the share of its weight up to there."""
    for row in weights:
        total = so_far = 0.0
        for weight in row:
            total += weight
        for place in range(len(row)):
            so_far += row[place]
            row[place] = so_far * (total - so_far) / max(total**2, 1e-300)


@compiled()
def _corner_sums(values: Floats, follows: Flags) -> Floats:
    for row in range(len(values)):
        so_far = 0.0
        for column in range(values.shape[1]):
            so_far += values[row, column]
            values[row, column] = so_far + (values[row - 1, column] if follows[row] else 0.0)
    return values

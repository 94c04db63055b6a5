"""Finding the values at which the misses vanish: Newton's method, with slopes by simulation."""

from collections.abc import Sequence

import numpy as np

from simed.experiment.calibrating.misses import Misses
from simed.experiment.calibrating.unknowns import Point, Unknown
from simed.model.arrays import Flags, Floats

_MOST_ROUGH_STEPS, _MOST_STEPS = 7, 6
_ROUGHER = 6  # times the tolerance


def slopes_at(
    misses: Misses, point: Point, rows: Sequence[Unknown], columns: Sequence[Unknown]
) -> Floats:
    """`[row, column]`: how the miss in each row's figure changes with each column's value."""
    here, found = misses.at(point, rows, roughly=True), []
    for unknown in columns:
        value, (low, high) = point.get(unknown, 0.0), unknown.limits
        nudge = unknown.nudge if low <= value + unknown.nudge <= high else -unknown.nudge
        there = misses.at(point | {unknown: value + nudge}, rows, roughly=True)
        found.append((there - here) / nudge)
    return np.array(found).T


def settled(misses: Misses, point: Point, unknowns: Sequence[Unknown]) -> Point:
    """The best point of some steps.

    While the point is far off, each step has new slopes and few replications. The last steps have
    many replications, and correct the slopes by what each step did, as Broyden proposed.
    """
    tolerances = np.array([each.tolerance for each in unknowns])
    longest = np.array([each.longest_step for each in unknowns])
    is_a_level = np.array([each.kind in ("factor", "patience") for each in unknowns])
    offset = misses.at(point, unknowns) - misses.at(point, unknowns, roughly=True)
    for _ in range(_MOST_ROUGH_STEPS):
        slopes = slopes_at(misses, point, unknowns, unknowns)
        errors: Floats = misses.at(point, unknowns, roughly=True) + offset
        point, is_free = _stepped(point, unknowns, slopes, errors)
        errors = misses.at(point, unknowns, roughly=True) + offset
        if (np.abs(errors) <= _ROUGHER * tolerances)[is_free].all():
            break
    tried: list[tuple[float, float, int, Point]] = []
    for number in range(_MOST_STEPS):
        errors = misses.at(point, unknowns)
        if tried:
            last = tried[-1][-1]
            moved = np.array([point[each] - last[each] for each in unknowns]) / longest
            surprise = errors - misses.at(last, unknowns) - slopes @ (moved * longest)
            slopes = slopes + np.outer(surprise, moved / longest) / (moved @ moved + 1e-2)
        onward, is_free = _stepped(point, unknowns, slopes, errors)
        sizes = np.where(is_free, np.abs(errors) / tolerances, 0)
        tried.append((max(3.0, sizes[is_a_level].max()), sizes.max(), number, point))
        is_stuck = number > 1 and tried[-1][1] > 0.8 * tried[-2][1]
        if sizes.max() <= 1 or (tried[-1][0] <= 3 and is_stuck):
            break
        point = onward
    return min(tried)[-1]


def _stepped(
    point: Point, unknowns: Sequence[Unknown], slopes: Floats, errors: Floats
) -> tuple[Point, Flags]:
    """The next point, and which unknowns were free to move.

    One that reaches a limit stays there and lets go of its figure, so that a figure which cannot be
    matched does not pull the others off.
    """
    here = np.array([point[each] for each in unknowns])
    low, high = np.array([each.limits for each in unknowns]).T
    longest = np.array([each.longest_step for each in unknowns])
    tolerances = np.array([each.tolerance for each in unknowns])
    step, is_free = np.zeros(len(here)), np.ones(len(here), bool)
    while is_free.any():
        step[is_free] = 0
        scaled = (slopes * longest / tolerances[:, None])[is_free][:, is_free]
        wanted = (-(errors + slopes @ step) / tolerances)[is_free]
        # Damped, so that the step is short in any direction that does nearly nothing.
        damped = scaled.T @ scaled + 0.3 * np.eye(len(wanted))
        step[is_free] = np.linalg.solve(damped, scaled.T @ wanted) * longest[is_free]
        allowed = np.clip(here + np.clip(step, -longest, longest), low, high) - here
        excess = np.abs(step - allowed) / longest
        if excess.max() < 1e-9:
            break
        worst = excess.argmax()
        step[worst], is_free[worst] = allowed[worst], False
    there = np.clip(here + step, low, high)
    is_held = ((there <= low + 1e-9) | (there >= high - 1e-9)) & (np.abs(step) < 1e-9)
    is_held[0] = False  # the factor's figure always counts
    return point | dict(zip(unknowns, there.tolist(), strict=True)), ~is_held

"""Level labels for a chart's points, placed so that none overlaps another.

Places are shares of the plot's width and height. A label's size in pixels is fixed, so it takes a
smaller share of a wider plot: labels that are apart at the least width are apart at any.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple
from unicodedata import east_asian_width

import numpy as np

from simed.model.arrays import Flags, Floats
from simed.results.report.style import Pen, Spec, axis, layout, text

_TYPE_PX, _ROW_PX = 11, 16
LEAST_WIDTH_PX = 660  # of the chart. It fits on paper, and a phone scrolls it
_PLOT_PX, _WIDEST_LABEL_PX = 580, 260
_GAPS_PX = np.arange(12, 150, 7)  # from a point to its label
_OVER_A_POINT, _OVER_A_BAR, _A_CROSSING = 400, 90, 60  # each is as bad as so many pixels of line
_ROUNDS, _FEWEST_ROWS = 3, 24
_MARGINS = {"l": 60, "r": 20, "t": 10, "b": 55}


class Point(NamedTuple):
    x: float
    y: float
    low: float
    high: float
    """The ends of its upright bar."""
    name: str


class _Place(NamedTuple):
    x: float
    y: float
    """Of the end of the label at which its line meets it."""
    side: int
    """1 if the text runs to the right from there, and -1 if to the left."""


def labelled_layout(x_title: str, y_title: str, points: Sequence[tuple[Point, str]]) -> Spec:
    """A chart's layout, with a label for each point in the colour that is given beside it."""
    points = [(point, colour) for point, colour in points if math.isfinite(point.x + point.y)]
    heights = [y for p, _ in points for y in (p.y, p.low, p.high) if math.isfinite(y)]
    (x0, x1), (y0, y1) = _range([p.x for p, _ in points], 0.12), _range(heights, 0.06)
    y0 = max(0, y0)
    shares = []
    for point, _ in points:
        y, low, high = ((each - y0) / (y1 - y0) for each in (point.y, point.low, point.high))
        shares.append(Point((point.x - x0) / (x1 - x0), y, low, high, _fitting(point.name)))
    height = _ROW_PX * max(_FEWEST_ROWS, len(points))
    labels = [
        {
            **{"x": point.x, "y": point.y, "axref": "x", "ayref": "y"},
            **{"ax": x0 + place.x * (x1 - x0), "ay": y0 + place.y * (y1 - y0)},
            **{"xanchor": "left" if place.side > 0 else "right", "yanchor": "middle"},
            **{"arrowhead": 0, "arrowwidth": 0.6, "arrowcolor": Pen(colour).tint(0.7)},
            "text": text(share.name),
            "font": {"size": _TYPE_PX, "color": colour},
            "bgcolor": "rgba(255,255,255,0.8)",
            "borderpad": 0,
        }
        for (point, colour), share, place in zip(
            points, shares, _places_for(shares, height), strict=True
        )
    ]
    return layout(
        axis(x_title, range=[x0, x1], automargin=False),
        axis(y_title, range=[y0, y1], automargin=False),
        height=height + _MARGINS["t"] + _MARGINS["b"],
        margin=_MARGINS,
        annotations=labels,
    )


def _range(values: list[float], spare: float) -> tuple[float, float]:
    least, most = min(values, default=0), max(values, default=0)
    return least - spare * (most - least or 1), most + spare * (most - least or 1)


def _width_px(name: str) -> float:
    """At least what the text takes in a wide typeface."""
    wide = sum(c.isupper() or c in "mw%@" or east_asian_width(c) in "WF" for c in name)
    return _TYPE_PX * (wide + 0.62 * (len(name) - wide)) + 4


def _fitting(name: str) -> str:
    """Cut short, if it would take too much of the plot."""
    while _width_px(name) > _WIDEST_LABEL_PX:
        name = f"{name[:-2]}\N{HORIZONTAL ELLIPSIS}"
    return name


def _places_for(points: Sequence[Point], height_px: int) -> list[_Place]:
    """Each label is near its point, and clear of points, bars and others' lines where it can be.

    The plot must be as high as one row for each label, so that there is always a free one.
    """
    options = [_Options(point, points, height_px) for point in points]
    chosen: dict[int, int] = {}
    for _ in range(_ROUNDS):
        for number, own in enumerate(options):
            others = [(options[n], pick) for n, pick in chosen.items() if n != number]
            cost = own.cost + sum(own.clash_with(*other) for other in others)
            chosen[number] = int(np.argmin(cost))
    return [own.place(chosen[number]) for number, own in enumerate(options)]


class _Options:
    """Every place that one label could have."""

    def __init__(self, point: Point, points: Sequence[Point], height_px: int) -> None:
        rows = (np.arange(height_px // _ROW_PX) + 0.5) * _ROW_PX / height_px
        y, gap, side = (each.ravel() for each in np.meshgrid(rows, _GAPS_PX, [1, -1]))
        width = _width_px(point.name) / _PLOT_PX
        x = point.x + side * gap / _PLOT_PX
        x = np.clip(x, np.where(side < 0, width, 0), np.where(side > 0, 1 - width, 1))
        self.point, self.x, self.y, self.side = point, x, y, side
        self.left, self.right = np.minimum(x, x + side * width), np.maximum(x, x + side * width)
        self.cost = np.hypot((x - point.x) * _PLOT_PX, (y - point.y) * height_px)
        reach = 0.8 * _ROW_PX / height_px
        for other in points:
            across = (self.left - 0.012 < other.x) & (other.x < self.right + 0.012)
            self.cost += _OVER_A_POINT * (across & (abs(y - other.y) < reach))
            self.cost += _OVER_A_BAR * (across & (other.low - reach < y) & (y < other.high + reach))

    def place(self, pick: int) -> _Place:
        return _Place(float(self.x[pick]), float(self.y[pick]), int(self.side[pick]))

    def clash_with(self, other: "_Options", pick: int) -> Floats:
        """What each place costs, given where an `other` label is."""
        across = (self.left < other.right[pick]) & (other.left[pick] < self.right)
        own, theirs = self._strokes(slice(None)), other._strokes(pick)
        crossings = sum(_parts(a, b) & _parts(b, a) for a in own for b in theirs)
        return np.where(across & (self.y == other.y[pick]), np.inf, _A_CROSSING * crossings)

    def _strokes(self, pick: int | slice) -> list[Any]:
        """The line from the point, and one along the label."""
        y = self.y[pick]
        return [(self.point[:2], (self.x[pick], y)), ((self.left[pick], y), (self.right[pick], y))]


def _parts(line: Any, ends: Any) -> Flags:
    """Whether two `ends` lie on either side of a `line`. Each is two pairs of x and y."""
    (x0, y0), (x1, y1) = line
    first, second = ((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) for x, y in ends)
    return np.less(first * second, 0)

"""The look that all charts share. Charts are plain Plotly dictionaries, quick to build."""

import html
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from simed.model.clock import WEEKDAYS, format_time

# Okabe and Ito's colours, then Paul Tol's. Past six plans, dashes help to tell them apart.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#332288"),
    *("#56B4E9", "#882255", "#999933", "#44AA99", "#000000", "#AA4499"),
)
_DASHES = ("solid", "dash", "dot", "dashdot")
INK, GREY, GRID = "#1c2430", "#6b7480", "#e4e7eb"
Spec = dict[str, Any]


class Pen(NamedTuple):
    colour: str
    dash: str = "solid"

    def line(self, width: float = 2) -> Spec:
        return {"color": self.colour, "dash": self.dash, "width": width}

    def tint(self, opacity: float) -> str:
        red, green, blue = bytes.fromhex(self.colour[1:])
        return f"rgba({red},{green},{blue},{opacity})"


def pens_for(names: Iterable[str]) -> dict[str, Pen]:
    return {
        name: Pen(_COLOURS[i % len(_COLOURS)], _DASHES[i // 6 % len(_DASHES)])
        for i, name in enumerate(names)
    }


@dataclass
class Chart:
    """The page sets the title and legend as HTML, where they can wrap."""

    key: str
    title: str
    data: list[Spec]
    layout: Spec
    legend: dict[str, Pen] = field(default_factory=dict)
    note: str = ""
    wide: bool = False
    least_width: int = 0
    """In pixels. A narrower page scrolls it."""

    def spec(self) -> Spec:
        return {"data": self.data, "layout": self.layout}

    def as_data(self) -> Spec:
        """All of it, for a page that is not made from a template."""
        legend = [{"name": name, **pen._asdict()} for name, pen in self.legend.items()]
        return vars(self) | {"legend": legend}


def text(words: object) -> str:
    """Plotly reads tags and %{...} in labels. This keeps a user's words as they are."""
    return html.escape(str(words), quote=False).replace("%", "&#37;")


def shortened(name: str) -> str:
    """A user's name for an axis, as `text`."""
    return text(name if len(name) <= 30 else f"{name[:29]}\N{HORIZONTAL ELLIPSIS}")


def numbers(values: Iterable[float], digits: int = 3) -> list[float | None]:
    return [round(float(v), digits) if math.isfinite(v) else None for v in values]


def layout(x: Spec, y: Spec, *, height: int = 300, **more: Any) -> Spec:
    common = {
        "ticks": "outside",
        "tickcolor": GRID,
        "gridcolor": GRID,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
    }
    return {
        "height": height,
        "margin": {"l": 10, "r": 22, "t": 10, "b": 10},
        "font": {"family": "system-ui, Segoe UI, Helvetica, Arial, sans-serif", "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "showlegend": False,
        "hoverlabel": {"namelength": -1},
        "xaxis": common | x,
        "yaxis": common | y,
        **more,
    }


def axis(title: str, **more: Any) -> Spec:
    return {"title": {"text": title, "standoff": 8, "font": {"size": 12}}, **more}


def hour_name(hour: float, cycle: int) -> str:
    return (
        format_time(hour) if cycle == 24 else f"{WEEKDAYS[int(hour) // 24 % 7]} {format_time(hour)}"
    )


def clock_axis(title: str, cycle: int = 24) -> Spec:
    if cycle == 24:
        ticks = list(range(0, 25, 6))
        names = [f"{hour:02d}:00" for hour in ticks]
    else:
        ticks, names = list(range(0, cycle, 24)), list(WEEKDAYS)
    return axis(title, tickvals=ticks, ticktext=names, tickangle=0, range=[0, cycle])


def _trace(kind: str, name: str, x: Iterable[float], y: Iterable[float]) -> Spec:
    return {"type": kind, "name": text(name), "x": numbers(x), "y": numbers(y)}


def line(name: str, pen: Pen, x: Iterable[float], y: Iterable[float], **more: Any) -> Spec:
    return _trace("scatter", name, x, y) | {"mode": "lines", "line": pen.line()} | more


def hourly_line(name: str, pen: Pen, by_hour: Collection[float], shown: str, **more: Any) -> Spec:
    """Through the middle of each hour of the day or week. `shown` formats a value for Plotly."""
    hours = range(len(by_hour))
    hover = {
        "text": [hour_name(h, len(hours)) for h in hours],
        "hovertemplate": f"%{{text}}: {shown}",
    }
    return line(name, pen, [hour + 0.5 for hour in hours], by_hour, **hover, **more)


def band(pen: Pen, x: Iterable[float], low: Iterable[float], high: Iterable[float]) -> Spec:
    """A shaded interval, closed wherever there is nothing to show."""
    outline: list[tuple[float | None, float | None]] = []
    run: list[tuple[float, float, float]] = []
    for point in [*zip(x, low, high, strict=True), (0, math.nan, math.nan)]:
        if math.isfinite(point[1]):
            run.append(point)
        elif run:
            edges = [(a, max(0, b)) for a, b, _ in run] + [(a, c) for a, _, c in run[::-1]]
            outline += [*((float(a), round(float(b), 3)) for a, b in edges), (None, None)]
            run = []
    return {
        "type": "scatter",
        "mode": "lines",
        "x": [point[0] for point in outline],
        "y": [point[1] for point in outline],
        "fill": "toself",
        "fillcolor": pen.tint(0.15),
        "line": {"width": 0},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def dots(
    name: str,
    pen: Pen,
    x: Iterable[float],
    y: Any,
    ends: tuple[Any, Any] | None = None,
    **more: Any,
) -> Spec:
    """Points, with bars to the ends of their intervals."""
    marker = {"color": pen.colour, "size": 7}
    trace = line(name, pen, x, y, mode="markers", marker=marker)
    return trace | ({"error_y": error_bars(pen, y, *ends)} if ends else {}) | more


def error_bars(pen: Pen, middle: Any, low: Any, high: Any) -> Spec:
    sizes = {"array": numbers(high - middle), "arrayminus": numbers(middle - low)}
    return {**sizes, "symmetric": False, "color": pen.colour, "thickness": 1, "width": 2}


def bars(name: str, pen: Pen, x: Iterable[float], y: Iterable[float], **more: Any) -> Spec:
    return _trace("bar", name, x, y) | {"marker": {"color": pen.tint(0.6)}} | more


def row_bars(name: str, lengths: Collection[float], marker: Spec, **more: Any) -> Spec:
    """Level bars, one to a row unless `y` gives their rows."""
    trace = _trace("bar", name, lengths, range(len(lengths)))
    return trace | {"orientation": "h", "marker": marker} | more

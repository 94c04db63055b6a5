"""Rosters as timelines."""

from collections.abc import Iterator

import pandas as pd

from simed.model.clock import parse_weekday
from simed.model.roster import Roster, Shift, cycle_hours
from simed.report.style import Chart, Pen, clock_axis, layout, numbers, text


def roster_of(shifts: pd.DataFrame) -> Roster:
    return tuple(
        Shift(row.start_hour, row.hours, tuple(map(parse_weekday, row.days.split(","))))
        for row in shifts.itertuples()
    )


def roster_charts(shifts: pd.DataFrame, pens: dict[str, Pen]) -> Iterator[Chart]:
    for plan, pen in pens.items():
        roster = roster_of(shifts[shifts.plan == plan])
        cycle = cycle_hours(roster)
        bars = [(row, *part) for row, shift in enumerate(roster) for part in _parts(shift, cycle)]
        trace = {
            "type": "bar",
            "orientation": "h",
            "name": text(plan),
            "y": [bar[0] for bar in bars],
            "base": numbers(bar[1] for bar in bars),
            "x": numbers(bar[2] for bar in bars),
            "marker": {"color": pen.colour},
            "hoverinfo": "y",
        }
        rows = {
            "tickvals": list(range(len(roster))),
            "ticktext": list(map(str, roster)),
            "range": [len(roster) - 0.4, -0.6],
            "showgrid": False,
        }
        frame = layout(clock_axis("Time", cycle), rows, height=70 + 20 * max(1, len(roster)))
        yield Chart(f"roster/{plan}", plan, [trace], frame | {"barmode": "overlay"})


def _parts(shift: Shift, cycle: int) -> Iterator[tuple[float, float]]:
    """The start and length of each bar. A shift that runs off the right comes back on the left."""
    for start in shift.week_starts if cycle > 24 else [shift.start_hour]:
        hours = min(shift.hours, cycle)
        yield start, min(hours, cycle - start)
        if start + hours > cycle:
            yield 0, start + hours - cycle

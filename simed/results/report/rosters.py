"""Rosters as timelines, with what moved from the baseline."""

from collections import Counter
from collections.abc import Iterator, Sized

import pandas as pd

from simed.model.roster import Roster, Shift, cycle_hours
from simed.model.shift_changes import Change, changes
from simed.results.report.style import (
    INK,
    Chart,
    Pen,
    Spec,
    axis,
    clock_axis,
    layout,
    numbers,
    row_bars,
    text,
)
from simed.results.tables import roster_of

_MOST_ROWS = 60


def roster_charts(shifts: pd.DataFrame, pens: dict[str, Pen]) -> Iterator[Chart]:
    rosters = {plan: roster_of(shifts[shifts.plan == plan]) for plan in pens}
    baseline, *others = rosters
    yield roster_chart(baseline, rosters[baseline], pens[baseline])
    for plan in others:
        yield roster_chart(plan, rosters[plan], pens[plan], rosters[baseline], baseline)


def roster_chart(
    title: str, roster: Roster, pen: Pen, baseline: Roster | None = None, its_name: str = ""
) -> Chart:
    pairs = changes(roster if baseline is None else baseline, roster)
    rows = [(now, was, count) for (now, was), count in Counter(pairs).items()]
    cycle = cycle_hours((*roster, *(baseline or ())))
    kept = [(row, now) for row, (now, was, _) in enumerate(rows) if now and now == was]
    new = [(row, now) for row, (now, was, _) in enumerate(rows) if now and now != was]
    gone = [(row, was) for row, (now, was, _) in enumerate(rows) if was and now != was]
    outline = {"color": "rgba(0,0,0,0)", "line": {"color": INK, "width": 1}}
    traces = [
        _bars(title, kept, cycle, {"color": pen.tint(0.45 if new or gone else 1)}),
        _bars(title, new, cycle, {"color": pen.colour}),
        _bars("Before", gone, cycle, outline),
    ]
    names = [
        (f"{count} \N{MULTIPLICATION SIGN} " if count > 1 else "")
        + (text(now.label) if now else "dropped")
        for now, _, count in rows
    ]
    frame = layout(clock_axis("Time", cycle), _rows(names), height=_height(rows), barmode="overlay")
    note = "" if baseline is None else _what_changed(pairs, its_name)
    return Chart(f"roster/{title}", title, traces, frame, note=note, wide=cycle > 24)


def _what_changed(pairs: list[Change], baseline: str) -> str:
    kinds = Counter(
        "added" if was is None else "dropped" if now is None else "changed"
        for now, was in pairs
        if now != was
    )
    if not kinds:
        return f"The same shifts as '{baseline}'."
    counts = ", ".join(f"{count} {kind}" for kind, count in kinds.most_common())
    return f"Against '{baseline}': {counts}. Pale shifts stay; outlines show where shifts were."


def _bars(name: str, shifts: list[tuple[int, Shift]], cycle: int, marker: Spec) -> Spec:
    parts = [(row, shift, *part) for row, shift in shifts for part in _parts(shift, cycle)]
    rows, worked, starts, lengths = zip(*parts, strict=True) if parts else ((),) * 4
    hover = {"hovertext": list(map(text, worked)), "hoverinfo": "text"}
    return row_bars(name, lengths, marker, y=list(rows), base=numbers(starts), width=0.7, **hover)


def _parts(shift: Shift, cycle: int) -> Iterator[tuple[float, float]]:
    """The start and length of each bar. A shift that runs off the right comes back on the left."""
    for start in shift.week_starts if cycle > 24 else [shift.start_hour]:
        hours = min(shift.hours, cycle)
        yield start, min(hours, cycle - start)
        if start + hours > cycle:
            yield 0, start + hours - cycle


def _rows(names: list[str]) -> Spec:
    step = 1 + len(names) // (_MOST_ROWS + 1)
    ticks = {"tickvals": list(range(len(names)))[::step], "ticktext": names[::step]}
    return ticks | {"range": [len(names) - 0.4, -0.6], "showgrid": False}


def _height(rows: Sized) -> int:
    return 70 + 19 * min(max(1, len(rows)), _MOST_ROWS)


def idle_charts(shifts: pd.DataFrame, pens: dict[str, Pen]) -> Iterator[Chart]:
    top = 1.05 * shifts.idle_min.max() if shifts.idle_min.max() > 0 else 1
    for plan, pen in pens.items():
        own = shifts[shifts.plan == plan]
        names = list(map(text, roster_of(own)))
        trace = row_bars(plan, own.idle_min, {"color": pen.colour}, hoverinfo="x")
        frame = layout(
            axis("Idle minutes in a shift", range=[0, top]), _rows(names), height=_height(names)
        )
        yield Chart(f"idle/{plan}", plan, [trace], frame)

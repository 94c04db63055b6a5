"""The manual's charts, in the report's colours."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from simed.results.report.style import pens_for

ROOT = Path(__file__).parent.parent


@contextmanager
def panels(name: str, rows: int, columns: int) -> Iterator[list[Any]]:
    """Axes to draw on. They are saved as `docs/images/NAME.png`."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9.6, 3.4 * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for each in axes:
        each.set_prop_cycle(color=[pen.colour for pen in pens_for("abcdefgh").values()])
        each.spines[["top", "right"]].set_visible(False)
        each.grid(color="#e4e7eb")
    yield axes
    for each in axes:
        each.legend(frameon=False, fontsize=8)
        each.set_ylim(bottom=0)
    figure.savefig(ROOT / "docs/images" / f"{name}.png", dpi=100, metadata={"Software": None})


def on_the_clock(axes: Any, title: str) -> None:
    axes.set_xticks(range(0, 25, 6), [f"{hour:02d}:00" for hour in range(0, 25, 6)])
    axes.set_xlabel(title)

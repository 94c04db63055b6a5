from itertools import combinations

import numpy as np
import pytest

from simed.results.report.labels import LEAST_WIDTH_PX, Point, labelled_layout

NAMES = ["today", "move two", "surge calls for a shift", "W" * 60, "add a shift (\u533b\u5e08)"]


def random_points(seed):
    """In clusters, as options of one price are, and some in the very same place."""
    rng = np.random.default_rng(seed)
    count, scale = rng.integers(1, 32), 10.0 ** rng.integers(-1, 5)
    xs = scale * (rng.choice([0, 0, 0.3, 1], count) + rng.normal(0, rng.choice([0, 0.03]), count))
    ys = 50 + rng.normal(0, rng.choice([0, 1, 10]), count)
    return [
        (Point(x, y, y - 3 * rng.random(), y + 3 * rng.random(), str(rng.choice(NAMES))), "#000000")
        for x, y in zip(xs, ys, strict=True)
    ]


def boxes(layout, chart_px):
    """In pixels of the plot, and then the plot's own. A capital is about as wide as it is high."""
    margin, (x0, x1), (y0, y1) = layout["margin"], *(layout[a]["range"] for a in ("xaxis", "yaxis"))
    width, height = (
        chart_px - margin["l"] - margin["r"],
        layout["height"] - margin["t"] - margin["b"],
    )
    for label in layout["annotations"]:
        size = label["font"]["size"]
        length = size * sum(1 if c.isupper() or ord(c) > 0x3000 else 0.6 for c in label["text"])
        x, y = width * (label["ax"] - x0) / (x1 - x0), height * (label["ay"] - y0) / (y1 - y0)
        left = x if label["xanchor"] == "left" else x - length
        assert -1e-6 <= left <= width - length + 1e-6
        assert size / 2 <= y <= height - size / 2
        yield left, left + length, y - 0.7 * size, y + 0.7 * size


@pytest.mark.parametrize("seed", range(12))
def test_labels_are_level_inside_the_plot_and_apart_at_any_width(seed):
    points = random_points(seed)
    layout = labelled_layout("cost", "wait", points)
    assert [(each["x"], each["y"]) for each in layout["annotations"]] == [p[:2] for p, _ in points]
    assert not any("textangle" in each for each in layout["annotations"])
    for width in (LEAST_WIDTH_PX, 680, 1050, 3000):
        for a, b in combinations(boxes(layout, width), 2):
            assert a[1] <= b[0] or b[1] <= a[0] or a[3] <= b[2] or b[3] <= a[2]


def test_a_label_with_room_is_beside_its_point_and_a_point_with_no_wait_has_none():
    points = [Point(0, 10, 9, 11, "a"), Point(100, 90, 80, 99, "b"), Point(5, *[np.nan] * 3, "c")]
    labels = labelled_layout("cost", "wait", [(each, "#000000") for each in points])["annotations"]
    assert [each["text"] for each in labels] == ["a", "b"]
    assert all(abs(each["ax"] - each["x"]) < 5 > abs(each["ay"] - each["y"]) for each in labels)

import numpy as np
import openpyxl
import pandas as pd
import pytest
from plotly.graph_objects import Figure

import simed
from simed.results.combining import combine
from simed.results.favourite import favourite_of
from tests.simed.results.report.conftest import HOSTILE
from tests.support import SIX_SHIFTS, cli, evaluate, figure, plan, small

EXTRA = [*SIX_SHIFTS, {"start": 10, "hours": 6}]
BAD = [{"start": hour, "hours": 6} for hour in (0, 1, 2, 6, 12, 18)]


def test_names_stay_text_in_the_spreadsheets(crowded):
    book = openpyxl.load_workbook(crowded.folder / "results.xlsx")
    summary = crowded.summary.query("metric != 'cost_per_day'")  # it has no costs
    for name, table in [("summary", summary), ("roster", crowded.shifts)]:
        cells = book[name]["A"][1:]
        assert {cell.data_type for cell in cells} == {"s"}
        assert [cell.value for cell in cells] == list(table.plan)
        plans = pd.read_csv(crowded.folder / f"{name}.csv").plan
        assert list(plans) == list(table.plan.replace("=1+1", "'=1+1"))
    for read in (
        pd.read_csv(crowded.folder / "summary.csv"),
        pd.read_excel(crowded.folder / "results.xlsx", "summary", engine="openpyxl"),
    ):
        np.testing.assert_allclose(read["diff"], summary["diff"])
    assert list(pd.read_csv(crowded.folder / "roster.csv").loc[6, ["start", "end"]]) == [
        "18:00",
        "00:00",
    ]


def test_no_name_steers_a_file_out_of_the_folder(crowded):
    files = [path for path in crowded.folder.parents[2].rglob("*") if path.is_file()]
    assert all(crowded.folder in path.parents for path in files)
    assert sum(path.name.startswith("card-") for path in files) == 6


def test_the_report_is_rebuilt_from_the_folder_alone(crowded):
    before = (crowded.folder / "report.html").read_bytes()
    (crowded.folder / "report.html").unlink()
    cli("report", crowded.folder, check=True)
    assert (crowded.folder / "report.html").read_bytes() == before
    assert len(before) < 8e6


def test_charts_are_figures_for_notebooks(crowded):
    charts = simed.charts(crowded.folder)
    assert all(isinstance(chart, Figure) for chart in charts.values())
    assert {"wait_by_hour", "heat_map/rule", "surge_map/both", f"roster/{HOSTILE[0]}"} <= set(
        charts
    )
    assert "<script>" not in charts[f"roster/{HOSTILE[0]}"].layout.title.text


@pytest.mark.parametrize(
    ("plans", "chosen", "words"),
    [
        ([BAD, EXTRA, SIX_SHIFTS], "2", "without more physician hours"),
        (
            [SIX_SHIFTS, EXTRA, BAD],
            "1",
            "Only plans with more physician hours.*42.0 .* against 36.0",
        ),
        ([SIX_SHIFTS, BAD, SIX_SHIFTS], "0", "No plan clearly does better"),
        ([BAD, SIX_SHIFTS, SIX_SHIFTS], "1", "'2' cannot be told apart"),
        ([SIX_SHIFTS], "0", "the only plan"),
    ],
)
def test_the_answer_names_the_right_plan(plans, chosen, words):
    results = evaluate(small(plans={str(n): plan(shifts) for n, shifts in enumerate(plans)}))
    found = favourite_of(results)
    assert found.plan == chosen
    assert pd.Series([" ".join([*found.sentences, *found.remarks])]).str.contains(words).item()


def test_a_plan_that_shortens_waits_by_losing_patients_is_not_recommended():
    data = small(plans={"a": plan(SIX_SHIFTS), "b": plan(SIX_SHIFTS)})
    summary = (results := evaluate(data)).summary
    for metric, change in [("mean_wait_min", -9.0), ("lwbs_rate", 0.02)]:
        summary.loc[
            (summary.plan == "b") & (summary.metric == metric), ["diff", "diff_low", "diff_high"]
        ] = change
    assert favourite_of(results).plan == "a"
    assert "loses more patients" in favourite_of(results).remarks[0]


def test_a_wide_interval_is_not_taken_for_the_same_wait():
    results = evaluate(small(plans={"a": plan(EXTRA), "b": plan(SIX_SHIFTS)}))
    for high, chosen in [(1.0, "b"), (500.0, "a")]:
        rows = (results.summary.plan == "b") & results.summary.metric.isin(
            ["mean_wait_min", "lwbs_rate"]
        )
        results.summary.loc[rows, ["diff_low", "diff_high"]] = [-1.0, high]
        assert favourite_of(results).plan == chosen


def test_runs_of_different_lengths_are_not_ranked():
    runs = [evaluate(small(days=days)) for days in (7, 28)]
    assert "none is recommended" in favourite_of(combine(runs)[0]).sentences[0]


def test_comparing_two_runs_gives_what_one_run_of_both_would():
    together = evaluate(small(plans={"a": plan(SIX_SHIFTS), "b": plan(EXTRA)}))
    apart = [
        evaluate(small(shifts, name=name)) for name, shifts in [("x", SIX_SHIFTS), ("y", EXTRA)]
    ]
    joined = combine(apart)[0]
    pd.testing.assert_frame_equal(joined.summary.iloc[:, 1:], together.summary.iloc[:, 1:])
    longer = combine([apart[0], evaluate(small(EXTRA, name="y", replications=9))])[0]
    row = figure(longer, "mean_wait_min", "y: current")
    assert row.diff_high - row["diff"] > row.ci_high - row["mean"]


@pytest.mark.parametrize(
    "data", [small([]), small(arrivals={"per_hour": [0] * 24}, replications=1)]
)
def test_a_run_with_nothing_to_show_still_has_a_report(tmp_path, data):
    data["plans"]["rule"] = plan(
        SIX_SHIFTS, {"method": "surge-mdp", "alpha": 1e9, "shift_hours": 6}
    )
    results = simed.run(data, out=tmp_path, engine="compiled", jobs=1)
    assert results.manifest.warnings
    assert 'class="warning ' in (tmp_path / "report.html").read_text(encoding="utf-8")

"""What the app saves and says, without a browser."""

from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simed
from simed.app.workspace.fields import number_in
from simed.app.workspace.fit_record import NO_ROSTER
from simed.scenario.yaml_file import parse_value
from simed.scenario.yaml_text import rewritten
from tests.support import figure, refusal, small, write

TYPED = {"name": "North", "visits": "14600", "pace": "2", "shifts": "7a-7p x2, 7p-7a"}
COMMENTED = """# Above
arrivals: {per_day: 40}  # beside
productivity: &own {method: typical, patients_per_hour: 2}
providers:
  pa: {productivity: *own}
acuity:
  - {name: a, share: 0.5}  # the first
  # between
  - {name: "b # no comment", share: 0.5}
plans:
  current:
    schedule:
      shifts:
        - "07:00-19:00"  # days
        - "19:00-07:00"  # nights
# before the sweep
sweep: {arrivals.scale: [1, 2]}
"""
COMMENTS = [
    "# Above",
    "# beside",
    "# the first",
    "# between",
    "# days",
    "# nights",
    "# before the sweep",
]


@pytest.fixture
def workspace(tmp_path):
    return simed.Workspace(tmp_path)


def fault(job, *arguments):
    (problem,) = refusal(job, *arguments).problems
    assert "--" not in problem.message
    return problem.key, problem.message


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("55,000", 55000),
        ("55 000", 55000),
        ("2,2", 2.2),
        ("0,125", 0.125),
        ("$250", 250),
        (" ", None),
    ],
)
def test_numbers_as_people_type_them(typed, number):
    assert number_in({"x": typed}, "x") == number


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("visits", ""),
        ("visits", "nan"),
        ("pace", "-1"),
        ("shifts", "mornings"),
        ("name", " "),
        ("wait", "0"),
    ],
)
def test_a_typed_fault_is_placed_at_its_field(workspace, key, typed):
    assert fault(workspace.add_typed, TYPED | {key: typed})[0] == (key,)
    assert workspace.departments() == {}


def test_a_typed_wait_is_matched(workspace):
    path = workspace.folder / workspace.add_typed(TYPED | {"wait": "45"})
    assert figure(simed.evaluate(path, jobs=1), "mean_wait_min")["mean"] == pytest.approx(
        45, rel=0.05
    )


def test_no_department_replaces_another_or_upsets_windows(workspace):
    names = [
        workspace.add_typed(TYPED | {"name": name}) for name in ("a/b", "a b", "a b", "NUL", "急诊")
    ]
    assert names == ["a-b.yaml", "a-b-2.yaml", "a-b-3.yaml", "nul-ed.yaml", "department.yaml"]
    assert len(set(workspace.departments().values())) == 5


def test_a_refused_export_still_shows_its_rows(workspace, tmp_path):
    (log := tmp_path / "x").write_text(
        "when,who\n" + "".join(f"0{d}/02/2025 10:00,A\n" for d in range(1, 9))
    )
    found = workspace.preview(log, None, {"arrival": "who"})
    assert found.rows[0] == ["01/02/2025 10:00", "A"]
    assert found.problems
    assert str(log) not in found.problems[0].message


def test_edits_keep_every_other_key_and_every_comment(workspace):
    (path := workspace.folder / "own.yaml").write_text(COMMENTED)
    bench = workspace.open("own.yaml")
    bench.save_settings({"acuity/0/target_minutes": "15", "productivity/patients_per_hour": "3"})
    bench.save_draft(simed.Draft((simed.Shift(0, 12), simed.Shift(12, 12))))
    bench.keep_version("halves")
    bench.make_draft_today()
    bench.remove_version("halves")
    scenario = simed.load_scenario(path)
    assert list(scenario.plans) == ["current", "current, before"]
    assert bench.draft().shifts == (simed.Shift(0, 12), simed.Shift(12, 12))
    assert scenario.acuity[0].target_minutes == 15
    assert scenario.productivity.patients_per_hour == 3
    assert scenario.providers["pa"].productivity.patients_per_hour == 2
    assert scenario.sweep == {"arrivals.scale": [1, 2]}
    assert [path.read_text().count(comment) for comment in COMMENTS] == [1] * len(COMMENTS)


_values = st.recursive(
    st.integers(0, 9) | st.text("a#: ", max_size=4),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["pa", "x", "current"]), inner, max_size=2)
    ),
    max_leaves=4,
)


@settings(max_examples=25)
@given(st.dictionaries(st.sampled_from([*parse_value(COMMENTED), "new"]), _values, max_size=3))
def test_any_rewriting_reads_back_and_keeps_the_comments(tmp_path, changes):
    (path := tmp_path / "own.yaml").write_text(COMMENTED)
    text = rewritten(path, data := parse_value(COMMENTED) | changes)
    assert parse_value(text) == data
    assert [comment for comment in COMMENTS if comment not in text] == []


def test_an_edit_made_elsewhere_is_never_overwritten(workspace):
    path = write(workspace.folder, small(), "own.yaml")
    bench = workspace.open("own.yaml")
    path.write_text(edited := f"{path.read_text()}# edited\n")
    assert fault(bench.keep_version, "mine")[0] == ("revision",)
    assert path.read_text() == edited


def test_beds_and_stays_build_a_pathway(workspace):
    bench = workspace.open(workspace.add_typed(TYPED))
    assert fault(bench.save_settings, {"beds": "12"})[0] == ("treatment",)
    assert fault(bench.save_settings, {"beds": "2.5", "treatment": "90"})[0] == ("beds",)
    bench.save_settings({"beds": "12", "treatment": "90", "admitted": "20", "boarding": "200"})
    bench.save_settings({"pathway/2/minutes": "180", "stay_target_hours": "4"})
    scenario = simed.load_scenario(workspace.folder / "north.yaml")
    assert [step.method for step in scenario.pathway] == ["bed", "assessment", "task", "boarding"]
    assert (scenario.pathway[2].minutes.mean, scenario.pathway[2].minutes.sd) == (180, 126)
    assert scenario.pathway[3].share == 0.2
    bench.save_settings({"beds": ""})
    assert len(simed.load_scenario(workspace.folder / "north.yaml").pathway) == 3


def test_a_type_with_no_cost_is_refused_at_its_field(workspace):
    bench, pa = workspace.open(workspace.add_typed(TYPED)), {"type": "P.A.", "type_pace": "1.1"}
    cost = {"providers/physician/cost_per_hour": "250"}
    assert fault(bench.save_settings, cost | pa)[0] == ("type_cost",)
    bench.save_settings(pa)
    assert fault(bench.save_settings, cost)[0] == ("providers/P.A./cost_per_hour",)


@pytest.mark.parametrize(
    "example", ["calgary.yaml", "calgary-beds.yaml", "community.yaml", "urgent-care.yaml"]
)
def test_every_example_takes_every_setting_and_any_length_of_shift(workspace, example):
    bench = workspace.open(workspace.add_example(example))
    numbers = [
        each for each in bench.overview()["settings"] if each.kind == "number" and each.value
    ]
    changed = {each.key: f"{int(float(each.value)) + 1}" for each in numbers}
    bench.save_settings(changed)
    assert {f.key: f.value for f in bench.overview()["settings"] if f.key in changed} == changed
    today = bench.draft()
    longer = replace(today.shifts[0], hours=13.5)
    bench.save_draft(replace(today, shifts=(longer, *today.shifts[1:])))
    assert longer.span in bench.sketch()["change"]
    bench.save_draft(today)
    assert "draft" not in simed.load_scenario(workspace.folder / example).plans


def test_quick_figures_are_the_first_of_the_same_replications(workspace):
    path = write(workspace.folder, small(days=365, replications=20), "own.yaml")
    quick = workspace.open("own.yaml").compare(quick=True)
    count = int(quick.method.split()[0])
    waits = simed.evaluate(path, jobs=1, engine="compiled").replications.mean_wait_min
    assert not quick.is_final
    assert quick.tiles[0].value == f"{waits[:count].mean():.1f}"


def test_it_finds_what_the_command_line_made_until_that_is_out_of_date(workspace, monkeypatch):
    monkeypatch.chdir(workspace.folder)
    results = simed.run(write(workspace.folder, small(), "own.yaml"), jobs=1)
    bench = workspace.open("own.yaml")
    assert bench.files()["run"]["report.html"].samefile(results.folder / "report.html")
    bench.keep_version("another")
    assert "run" not in bench.files()


@pytest.mark.parametrize(
    ("shifts", "doubtful"),
    [("7-3, 3-11, 11-7", "11-7"), ("7-7, 7-7", "7-7"), ("8-4,4-12,12-8", "12-8")],
)
def test_a_bare_span_that_may_be_the_night_is_refused(workspace, shifts, doubtful):
    key, message = fault(workspace.add_typed, TYPED | {"shifts": shifts})
    assert (key, message.split("'")[1]) == (("shifts",), doubtful)


@pytest.mark.parametrize(
    "shifts", ["8-8 x2", "8-4, 12-8", "7-3, 3-11, 11p-7a, 11-7", "7-3, 3-11, 11-7 night"]
)
def test_a_bare_span_in_no_doubt_is_read(workspace, shifts):
    assert workspace.add_typed(TYPED | {"shifts": shifts}) == "north.yaml"


@pytest.mark.parametrize(("key", "typed"), [("arrivals/per_day", "0"), ("beds", "2.5")])
def test_a_setting_that_makes_no_sense_is_refused(workspace, key, typed):
    bench = workspace.open(workspace.add_typed(TYPED))
    assert fault(bench.save_settings, {key: typed, "treatment": "60"})[0] == (key,)


def test_no_plan_silently_overrides_the_settings(workspace):
    bench = workspace.open(workspace.add_typed(TYPED))
    bench.save_draft(replace(bench.draft(), extras="changes: {arrivals.per_day: 50}"))
    assert "also changes the department" in fault(bench.make_draft_today)[1]
    path = workspace.folder / "north.yaml"
    path.write_text(
        path.read_text().replace("current:", "current:\n    changes: {arrivals.per_day: 9}")
    )
    values = {"arrivals/per_day": "5000"}
    assert fault(workspace.open("north.yaml").save_settings, values)[0] == ("arrivals/per_day",)


def test_the_origin_says_when_it_is_outdated(workspace):
    bench = workspace.open(workspace.add_typed(TYPED | {"wait": "45"}))
    bench.save_draft(simed.Draft((simed.Shift(0, 12), simed.Shift(12, 12))))
    assert len(bench.overview()["basis"]["sentences"]) == 1
    bench.save_settings({"arrivals/per_day": "9000"})
    assert "changed since" in bench.overview()["basis"]["sentences"][1]


def test_a_proposed_roster_is_never_taken_for_the_real_one(workspace, tmp_path):
    times = pd.date_range("2025-01-06", periods=600, freq="67min")
    pd.DataFrame({"arrival": times}).to_csv(log := tmp_path / "log", index=False)
    assert "does not show your roster" in workspace.preview(log, None, {}).warnings[-1]
    bench = workspace.open(workspace.add_fitted(log, None, {"name": "North"}))
    assert bench.overview()["basis"]["alerts"][0] == {"level": "danger", "words": NO_ROSTER.message}
    assert fault(bench.calibrate)[1] == fault(bench.recommend, {})[1] == NO_ROSTER.message
    bench.save_draft(simed.Draft((simed.Shift(1, 12), simed.Shift(13, 12))))
    bench.make_draft_today()
    assert NO_ROSTER.message not in bench.overview()["basis"]["doubts"]


def test_a_warning_keeps_a_name_with_underscores_and_loses_its_keys(workspace):
    slow = {"method": "task", "name": "x_ray", "minutes": 200, "staff": 1}
    data = small(pathway=[{"method": "assessment"}, slow], replications=1)
    write(workspace.folder, data, "own.yaml")
    found = workspace.open("own.yaml").compare()
    levels = [each["level"] for each in found.alerts]
    assert levels == sorted(levels, key=["danger", "caution"].index)
    assert [each["words"] for each in found.alerts] == found.warnings
    assert (
        sum("'x_ray'" in each["words"] for each in found.alerts if each["level"] == "danger") == 2
    )
    assert "One replication gives no intervals." in found.warnings
    assert "simulation." not in " ".join(found.warnings)


def test_a_refusal_keeps_a_column_with_underscores_and_names_fields(workspace, tmp_path):
    times = [f"0{day}/02/2025 {hour}:00" for day in range(1, 9) for hour in (10, 11)]
    pd.DataFrame({"arrival_time": times}).to_csv(log := tmp_path / "log", index=False)
    key, message = fault(workspace.add_fitted, log, None, {"name": "N", "arrival": "arrival_tim"})
    assert key == ("arrival",)
    assert "arrival_time" in message


def test_tonight_takes_what_the_desk_has_done_by_shift_or_by_the_time_of_it(workspace):
    bench = workspace.open(workspace.add_example("urgent-care.yaml"))
    now = {"day": "Mon", "at": "19:00", "waiting": "9"}
    page = bench.tonight(now | {"extended": ["0 08:00-20:00"], "called": "18:30"})
    assert "called for 20:30-04:30, 08:00-20:00 staying until 22:00" in page["situation"]
    assert page["choices"]["rows"][page["choices"]["chosen"]][0] + "." == page["decision"]
    assert bench.tonight(now | {"extended": "18:00", "answered": "18:30"}) == page


def test_tonight_puts_a_fault_at_its_field_and_an_overload_among_the_dangers(workspace):
    bench = workspace.open(workspace.add_typed(TYPED | {"visits": "30000"}))
    now = {"day": "Mon", "at": "14:00", "waiting": "3"}
    for typed in ("", "-1", "2.5", "20000"):
        assert fault(bench.tonight, now | {"waiting": typed})[0] == ("waiting",)
    assert fault(bench.tonight, now | {"absent": ["0 01:00-02:00"]})[0] == ("absent",)
    assert fault(bench.tonight, now | {"extended": ["0 01:00-02:00"]})[0] == ("extended",)
    assert fault(bench.tonight, now | {"called": "12:00, later"})[0] == ("called",)
    page = bench.tonight(now)
    assert page["alerts"][0]["level"] == "danger"
    assert page["alerts"][0]["words"].endswith("patients a day, and 82 come.")
    assert page["sentences"] == page["warnings"] + page["answer"]

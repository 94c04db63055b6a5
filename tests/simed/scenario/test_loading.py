import codecs

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simed
from simed.scenario.yaml_file import read_yaml
from tests.support import ROOT, refusal, small, solved, write

GOOD = f"""\
name: Hôpital
arrivals:
  per_hour: {[2] * 24}
productivity:
  method: hourly
  patients_per_hour:
    3: [3, 2, 1]
patience: {{mean_hours: 70}}
plans:
  current:
    schedule:
      method: fixed
      shifts:
        - 08:00-11:00
        - start: 22:00
          hours: 3
  other:
    schedule: {{from: current}}
"""
EXAMPLES = sorted((ROOT / "scenarios").rglob("*.yaml"))


def load(tmp_path, content, **overrides):
    path = tmp_path / "ed.yaml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return simed.load_scenario(path, overrides)


def test_an_unquoted_time_is_a_time(tmp_path):
    roster = solved(load(tmp_path, GOOD))["other"].plan.roster
    assert roster == (simed.Shift(8, 3), simed.Shift(22, 3))


@pytest.mark.parametrize(
    ("shift", "expected"),
    [
        ("22:00-04:00", simed.Shift(22, 6)),
        ("18:00 \N{EN DASH} 24:00", simed.Shift(18, 6)),
        ("7:30am to 1:30 PM", simed.Shift(7.5, 6)),
        ({"start": 7, "hours": 6, "days": ["sunday", "Sat"]}, simed.Shift(7, 6, (5, 6))),
    ],
)
def test_shifts_as_people_write_them(shift, expected):
    assert solved(small([shift]))["current"].plan.roster == (expected,)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_files_saved_on_windows(tmp_path, encoding):
    saved = GOOD.replace("\n", "\r\n").encode(encoding)
    assert load(tmp_path, saved).resolved() == load(tmp_path, GOOD).resolved()


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("patience:", "patiense:", 8, "Did you mean 'patience'"),
        ("mean_hours", "mean_hour", 8, "Did you mean 'mean_hours'"),
        ("hourly", "hourley", 5, "Did you mean 'hourly'"),
        ("  other:", "  current:", 17, "duplicate key 'current', first on line 10"),
        ("[2, 2,", "[2,", 3, "found 23 rates. Give 24"),
        ("[2, 2,", "[2, -1,", 3, "per_hour.1: must be 0 or more"),
        ("[2, 2,", "[2, .nan,", 3, "finite"),
        ("[2, 2,", "[2, true,", 3, "expected a number"),
        ("[2, 2,", "[2, 1e12,", 2, "the limit is 10,000,000"),
        ("[3, 2, 1]", "[3, 2]", 7, "A 3-hour shift needs 3"),
        ("hours: 3", "hours: 5", 15, "no productivity curve for a 5-hour shift"),
        ("start: 22:00", "start: 2260", 15, "not a time of day"),
        ("from: current", "from: other", 18, "refers to itself (other -> other)"),
        ("from: current", "from: curent", 18, "Did you mean 'current'"),
        ("{from: current}", "{method: local-search, like: other}", 18, "refers to itself"),
        ("{from: current}", "{method: local-search, like: current}", 18, "cover at most 6"),
        ("  method: hourly", "\tmethod: hourly", 5, "Replace the tab"),
        ("70}", "70", 9, "opened on line 8"),
        ("Hôpital", "!!python/object/apply:os.getcwd x", 1, "not allowed"),
        ("Hôpital", "[" * 500, 1, "nested over 30 deep"),
        ("Hôpital", "&a [*a]", 1, "Remove aliases"),
        ("plans:", "simulation: {days: 30000, replications: 9999}\nplans:", 9, "the limit is"),
        ("plans:", "acuity: [{name: a, share: 0.5}]\nplans:", 9, "add up to 0.5"),
    ],
)
def test_a_mistake_is_named_with_its_file_line_and_mend(tmp_path, old, new, line, words):
    with pytest.raises(simed.InputError) as error:
        load(tmp_path, GOOD.replace(old, new, 1))
    assert f"ed.yaml, line {line}:" in str(error.value)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a scenario"),
        (GOOD.encode("cp1252"), "Save the file as UTF-8"),
        (codecs.BOM_UTF8 + b"a: \x01", "control character"),
        (b"#" * 1_000_001, "at most 1 MB"),
        ("a: &a 1\nb: [" + "*a, " * 1001 + "]", "more than 1000 aliases"),
        (
            "\n".join(
                ["a0: &a0 x", *(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]" for i in range(12))]
            ),
            "expands",
        ),
    ],
    ids=range(6),
)
def test_files_that_are_not_scenarios(tmp_path, content, words):
    with pytest.raises(simed.InputError, match=words):
        load(tmp_path, content)


def test_overrides_reach_lists_curves_and_missing_blocks(tmp_path):
    changes = {"productivity.patients_per_hour.3.1": 9, "simulation.days": 7, "patience": None}
    scenario = load(tmp_path, GOOD, **changes)
    assert scenario.productivity.patients_per_hour == {3: [3, 9, 1]}
    assert (scenario.simulation.days, scenario.patience) == (7, None)
    with pytest.raises(simed.InputError, match=r"--set arrivals.scal=2.*Did you mean 'scale'"):
        load(tmp_path, GOOD, **{"arrivals.scal": 2})


def test_changing_an_alias_leaves_its_anchor(tmp_path):
    text = GOOD.replace("  current:", "  current: &plan") + "  v1.5: {<<: *plan}\n"
    scenario = load(tmp_path, text, **{"plans.v1.5.schedule.shifts.1.start": "05:00"})
    starts = {name: scenario.plans[name].schedule.shifts[1].start for name in ("current", "v1.5")}
    assert starts == {"current": "22:00", "v1.5": "05:00"}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_examples_fit_the_schema_and_survive_being_resolved(tmp_path, path):
    resolved = simed.load_scenario(path).resolved()
    assert simed.load_scenario(write(tmp_path, resolved)).resolved() == resolved
    validator = jsonschema.Draft202012Validator(simed.scenario_schema())
    written = read_yaml(path)[0]
    validator.validate(written)
    assert not validator.is_valid(written | {"productivity": {"method": "constant", "shape": 2}})


def _keys(data, prefix=""):
    items = data.items() if isinstance(data, dict) else enumerate(data[:2])
    for key, value in items:
        yield f"{prefix}{key}"
        if isinstance(value, dict | list):
            yield from _keys(value, f"{prefix}{key}.")


@settings(max_examples=150)
@given(st.data())
def test_any_wrong_value_gives_an_input_error_that_names_the_file(data):
    path = data.draw(st.sampled_from(EXAMPLES))
    scenario = simed.load_scenario(path)
    key = data.draw(st.sampled_from(list(_keys(scenario.resolved()))))
    odd = [None, "", "x", -1, 0, 0.001, 1e300, 10**30, float("nan"), True, [], [[]], {}, {1: 2}]
    message = str(path)
    try:
        scenario.with_values({key: data.draw(st.sampled_from(odd))})
    except simed.InputError as error:
        message = str(error)
    assert message.startswith(str(path))


def test_an_error_keeps_its_figures_and_mends_when_it_is_placed(tmp_path):
    path = write(tmp_path, small(days=3650, replications=100_000))
    (found,) = refusal(simed.load_scenario, path).findings
    assert (found.file, found.key, found.figures["unit"]) == (
        str(path),
        ("simulation",),
        "patients",
    )
    assert path.read_text().splitlines()[found.line - 1].startswith("simulation:")
    assert "simulation.days" not in found.says
    assert "{key:simulation.days}" in found.mends[0]

"""What a page says about an export, before and after it is fitted."""

import numpy as np
import pandas as pd
import pytest

import simed

ELAPSED = pd.to_timedelta(np.random.default_rng(0).integers(1, 74, 500).cumsum(), "min")
ARRIVALS = pd.Timestamp("2025-01-06") + ELAPSED
LOG = pd.DataFrame({"arrival_time": ARRIVALS})
MINUTES = np.arange(500) % 90 + 5


@pytest.fixture
def workspace(tmp_path):
    return simed.Workspace(tmp_path / "app")


@pytest.fixture
def export(tmp_path):
    def export(**columns):
        LOG.assign(**columns).to_csv(path := tmp_path / "upload", index=False)
        return path

    return export


def test_a_refusal_reaches_its_field_whole_with_the_columns_that_it_names(workspace, export):
    log = export(north_site_wait=MINUTES, south_site_wait=2 * MINUTES)
    (problem,) = workspace.preview(log, None, {}).problems
    assert problem.key == ("wait",)
    assert problem.message == (
        "It is not clear which column holds the wait from arrival to first seeing a provider. "
        "Name it with “Or the wait”. The candidates are: north_site_wait and south_site_wait."
    )


def test_a_warning_reaches_the_page_whole_with_the_columns_that_it_names(workspace, export):
    later = {
        name: ARRIVALS + pd.to_timedelta(MINUTES * times, "min")
        for name, times in {"north_site": 1, "south_site": 2}.items()
    }
    found = workspace.preview(export(**later), None, {"shifts": "7a-7p, 7p-7a"})
    assert found.warnings == [
        "No time seen and no wait was found. If there is one, name it with “Time first seen” or "
        "“Or the wait”. The candidates are: north_site and south_site."
    ]
    assert found.alerts[0].figures["candidates"] == ["north_site", "south_site"]


def test_a_users_text_is_never_taken_for_a_flag_or_a_template(workspace, export):
    name = "a + --seen {--wait} {x}"
    found = workspace.preview(export(**{name: MINUTES}), None, {"wait": name})
    assert found.chosen["wait"] == [name]
    assert found.notes[0].startswith(f"'{name}' was read as minutes.")


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("seen", "absent"),
        ("where", "site=absent"),
        ("left", "absent"),
        ("beds", "0"),
        ("shifts", "soon"),
        ("timezone", "Mars"),
        ("encoding", "runes"),
        ("dates", "sideways"),
        ("ignore", ["absent"]),
    ],
)
def test_a_bad_value_is_refused_beside_its_field_with_no_flag(workspace, export, key, typed):
    log = export(site="north_site")
    (problem,) = workspace.preview(log, None, {key: typed}).problems
    assert problem.key == (key,)
    for unknown_to_the_page in ("--", "Columns chosen", str(log)):
        assert unknown_to_the_page not in problem.message


def test_a_fitted_department_shows_dangers_first_and_no_flag(workspace, export):
    log = export(site=["north_site", "south_site"] * 250)
    shifts = "07:00-19:00 x2"
    assert [each.kind for each in simed.fit(log, shifts=shifts).alerts[:2]] == [
        "roster gap",
        "sites",
    ]
    bench = workspace.open(workspace.add_fitted(log, None, {"name": "Ours", "shifts": shifts}))
    basis = bench.overview()["basis"]
    assert basis["alerts"][0]["level"] == "danger"
    assert basis["doubts"][0].startswith("Nobody is on duty in 19:00-07:00")
    assert any("under “Only these rows”" in each for each in basis["doubts"])
    assert any("name it with “Time first seen”" in each for each in basis["notes"])
    assert "--" not in str(basis)

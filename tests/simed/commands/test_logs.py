"""The options for reading a log, as every command takes them."""

import inspect

import pandas as pd
import pytest

import simed
from simed.commands.logs import in_use
from simed.data.reading.request import LOG_OPTIONS

AS_THE_TERMINAL_PASSES = {name: each.default for name, each in LOG_OPTIONS.items()} | {"where": {}}


@pytest.mark.parametrize(
    ("command", "slip", "meant"),
    [
        ("recommend", "buget", "budget"),
        ("recommend", "rooster", "roster"),
        ("validate", "job", "jobs"),
        ("fit", "forse", "force"),
        ("fit", "time_zone", "timezone"),
    ],
)
@pytest.mark.parametrize("source", ["absent.csv", "absent.yaml"])
def test_a_misspelt_keyword_is_refused_first_with_the_one_meant(command, slip, meant, source):
    with pytest.raises(TypeError, match=f"'{slip}'. Did you mean '{meant}'"):
        getattr(simed, command)(source, **{slip: 100})


def test_fit_shows_each_option_with_its_default():
    parameters = inspect.signature(simed.fit).parameters
    assert {name: parameters[name].default for name in LOG_OPTIONS} == {
        name: each.default for name, each in LOG_OPTIONS.items()
    }


def test_only_an_option_at_its_default_is_left_out_of_a_runs_identity():
    assert in_use(AS_THE_TERMINAL_PASSES) == {}
    for given in ({"sheet": "hourly"}, {"count": "hourly"}, {"productivity": "weibull"}):
        assert in_use(AS_THE_TERMINAL_PASSES | given) == given


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"beds": 0}, "--beds: expected a whole number"),
        ({"dates": "dayfirst"}, "--dates: .* Did you mean 'day-first'"),
        ({"timezone": "europe/olso"}, "--timezone: .* Did you mean 'Europe/Oslo'"),
        ({"timezone": "?"}, "Name it like America/Edmonton"),
        ({"roster": "a.csv", "shifts": "7a-7p"}, "either --roster or --shifts"),
    ],
)
def test_a_bad_option_is_refused_before_finished_work_is_looked_for(given, words):
    with pytest.raises(simed.InputError, match=words):
        in_use(given)


def test_a_recommendation_for_another_sheet_has_another_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pd.ExcelWriter("log.xlsx") as book:
        for name, level in {"first": 1.5, "hourly": 0.5}.items():
            rates = pd.DataFrame({"hour": range(24), "mean arrivals": level})
            rates.to_excel(book, sheet_name=name, index=False)

    def stop_at_the_fit(task, *_):
        if task == "Reading":
            folders.append(set((tmp_path / "results").iterdir()))
            raise KeyboardInterrupt

    folders = []
    for options in ({}, AS_THE_TERMINAL_PASSES, {"sheet": "hourly"}):
        with pytest.raises(KeyboardInterrupt):
            simed.recommend("log.xlsx", jobs=1, progress=stop_at_the_fit, **options)
    assert folders[0] == folders[1] != folders[2]

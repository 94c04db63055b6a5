import math
import os
import re
import signal
import subprocess
from pathlib import Path

import optuna
import pandas as pd
import pytest

import simed
from optimizers.policies.mdp import ExtensionMdp
from optimizers.search.method import OptunaSearch
from optimizers.staffing.local_search import LocalSearch
from simed.experiment.searching.evaluator import Evaluator
from simed.model.streams import Draws
from simed.progress import silent
from simed.results.search_summary import search_answer
from tests.support import (
    birth_death,
    cli,
    command,
    figure,
    posix_only,
    refusal,
    small,
    textbook,
    wait_until,
    write,
)

COUNT, ALPHA = "plans.built.schedule.count", "plans.built.policies.0.alpha"
SERVERS = "plans.current.schedule.shifts.0.count"


def staffing(**search):
    data = small(replications=4)
    schedule = {"method": "local-search", "count": 6, "hours": 6, "scenarios": 8, "restarts": 1}
    policies = [{"method": "extension-mdp", "alpha": 5}]
    data["plans"]["built"] = {"schedule": schedule, "policies": policies}
    vary = {COUNT: {"low": 3, "high": 8}, ALPHA: [0.5, 2, 4, 8, 16]}
    return data | {
        "search": {"vary": vary, "at_most": {"mean_wait_min": 50}, "trials": 12} | search
    }


def queue(**search):
    vary = {SERVERS: {"low": 2, "high": 9}}
    return textbook(4, 5, patience=5, days=28, replications=8, search={"vary": vary} | search)


def search(data, out, **options):
    return simed.search(data, out=out, jobs=1, **options)


def test_it_finds_the_grids_best_and_solves_nothing_twice(tmp_path, monkeypatch):
    grid = {COUNT: [4, 5, 6, 7, 8], ALPHA: [0.5, 2, 4, 8, 16]}
    summary = simed.sweep(staffing() | {"sweep": grid}, out=tmp_path / "grid", jobs=1).summary
    means = summary[summary.plan == "built"].pivot(index="cell", columns="metric", values="mean")
    solves = []
    for plugin in (LocalSearch, ExtensionMdp):

        def solve(self, *arguments, solve=plugin.solve):
            solves.append((self, arguments[:-1]))
            return solve(self, *arguments)

        monkeypatch.setattr(plugin, "solve", solve)
    trials = search(staffing(trials=20), tmp_path / "search").trials
    best = means.query("mean_wait_min <= 50").physician_hours_per_day.min()
    assert trials.query("feasible").physician_hours_per_day.min() == best
    assert not trials.duplicated([COUNT, ALPHA]).any()
    assert len(solves) == len(set(map(repr, solves)))


def test_it_finds_the_staffing_that_erlang_a_gives(tmp_path):
    lwbs = {servers: birth_death(4, servers, patience=5)[0] for servers in range(2, 10)}
    needed = min(servers for servers, share in lwbs.items() if share <= 0.025)
    results = search(queue(at_most={"lwbs_rate": 0.025}), tmp_path)
    assert results.manifest.search.values == {SERVERS: needed}
    assert sorted(results.trials[SERVERS]) == list(range(2, 10))
    assert results.manifest.plans["current"].checked
    chosen = results.trials.query("chosen").iloc[0]
    assert figure(results, "lwbs_rate")["mean"] != chosen.lwbs_rate  # fresh draws
    again = simed.evaluate(tmp_path / "best.yaml", jobs=1)
    assert figure(again, "lwbs_rate")["mean"] == chosen.lwbs_rate


@pytest.mark.parametrize("seed", range(12))
def test_a_narrow_strip_beside_a_wide_plateau_is_found(tmp_path, seed):
    def evaluate(values):
        extra = 30 / (1 + values["alpha"] ** 2 / 16)
        wait = 50 * math.exp((15 - values["n"]) * 0.6 - extra / 14)
        return simed.Trial(values, {"hours": 6 * values["n"] + extra, "wait": wait})

    vary = {"n": {"low": 12, "high": 18}, "alpha": {"low": 1, "high": 400, "log": True}}
    method = OptunaSearch(vary=vary, minimize="hours", at_most={"wait": 45})
    options = {"whole": {"n"}, "name": "s", "folder": tmp_path, "report": len}
    trials = method.explore(simed.SearchContext(evaluate=evaluate, seed=seed, **options))
    best = min(each.metrics["hours"] for each in trials if each.metrics["wait"] <= 45)
    assert best == pytest.approx(90 + 14 * math.log(50 / 45), abs=0.1)


def test_a_lucky_winner_gives_way_to_the_next(tmp_path):
    evaluate = Evaluator(simed.load_scenario(queue()), "current", "compiled", 1, {}, silent)
    seen, fresh = (
        evaluate({SERVERS: 5}, draws).metrics["mean_wait_min"]
        for draws in (Draws.REPORTED, Draws.CONFIRMING)
    )
    # Whichever way the noise went, a limit between the two makes five servers a lucky winner.
    limit = {"mean_wait_min": (seen + fresh) / 2}
    question = {"at_most": limit} if seen < fresh else {"at_least": limit, "minimize": "lwbs"}
    results = search(queue(**question), tmp_path)
    assert results.manifest.search.values == {SERVERS: 6 if seen < fresh else 4}
    confirmed = results.trials.set_index(SERVERS).confirmed.dropna()
    assert (len(confirmed), confirmed[5]) == (2, False)


def test_an_impossible_target_shows_the_nearest(tmp_path):
    path = write(tmp_path, queue(at_most={"mean_wait_min": 0.0001}))
    done = cli("search", path, "--out", tmp_path / "out", "--jobs", 1)
    assert "Nothing that was tried meets the target. The nearest is" in done.stdout
    assert "count = 9" in done.stdout
    assert (tmp_path / "out/best.yaml").read_text().startswith("# Nothing")


def test_a_budget_a_class_target_and_a_queue_that_never_ends(tmp_path):
    budget = {"minimize": "mean_wait_min", "at_most": {"physician_hours_per_day": 150}}
    assert search(queue(**budget), tmp_path / "a").manifest.search.values == {SERVERS: 6}
    data = queue(at_least={"within_target_urgent": 0.01}) | {"patience": None}
    data["acuity"] = [
        {"name": "urgent", "share": 0.2, "target_minutes": 30},
        {"name": "b", "share": 0.8},
    ]
    trials = search(data, tmp_path / "b").trials.set_index(SERVERS)
    assert not trials.feasible[3]
    assert trials.within_target_urgent[3] > 0.01
    assert trials.feasible[5]


def test_hours_are_whole_and_an_overloaded_answer_says_so(tmp_path):
    hours = {"plans.current.schedule.shifts.0.hours": {"low": 6, "high": 8}}
    question = {"vary": hours, "at_most": {"mean_wait_min": 600}}
    results = search(
        small([{"start": 8, "hours": 6}], patience={"mean_hours": 1}, search=question), tmp_path
    )
    assert sorted(results.trials[next(iter(hours))]) == [6, 7, 8]
    assert "But it is overloaded" in (tmp_path / "best.yaml").read_text()


def test_the_pareto_front_holds_just_the_undominated_trials(tmp_path):
    both = ["physician_hours_per_day", "mean_wait_min"]
    trials = search(staffing(minimize=both, at_most={}), tmp_path).trials.query("feasible")
    points = trials[both].to_numpy().tolist()
    undominated = [
        not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points) for p in points
    ]
    assert list(trials.pareto) == undominated
    assert 1 < sum(undominated) < len(points)
    assert trials.query("chosen").pareto.all()


@pytest.mark.parametrize("database", [pytest.param(False, marks=posix_only), True])
@pytest.mark.slow
def test_a_killed_search_ends_as_an_unbroken_one(tmp_path, database):
    data = staffing(vary={COUNT: [5, 6], ALPHA: {"low": 1, "high": 50, "log": True}}, trials=14)
    data["simulation"] |= {"replications": 20, "days": 28}
    unbroken = search(data, tmp_path / "unbroken").trials
    url = f"sqlite:///{tmp_path}/study.db"
    data["search"] |= {"storage": url} if database else {}
    if database:
        search(data, tmp_path / "elsewhere", overrides={"search.trials": 9})
    else:
        process = subprocess.Popen(
            command("search", write(tmp_path, data), "--out", tmp_path / "out")
        )
        wait_until(
            lambda: sum(p.read_text().count("\n") for p in tmp_path.glob("out/**/*.journal")) > 3
        )
        os.kill(process.pid, signal.SIGKILL)
        assert process.wait() == -signal.SIGKILL
        with next(tmp_path.glob("out/**/*.journal")).open("a") as journal:
            journal.write('{"op_code":4,"wor')
    statuses = []
    resumed = search(data, tmp_path / "out", progress=lambda *said: statuses.append(said))
    assert next(done for task, done, _ in statuses if task == "Searching") >= 3 / 14
    pd.testing.assert_frame_equal(resumed.trials, unbroken)
    if database:
        (name,) = optuna.get_all_study_names(url)
        stored = optuna.load_study(study_name=name, storage=url).trials
        assert [trial.state.name for trial in stored] == ["COMPLETE"] * 14


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"plan": "bilt"}, "search.plan: there is no plan 'bilt'. Did you mean 'built'"),
        ({"minimize": "mean_wait"}, "Did you mean 'mean_wait_min'"),
        ({"at_most": {"lwbs_rate": 2}}, "write 0.02"),
        ({"vary": {ALPHA + "a": [1]}}, "Did you mean 'alpha'"),
        ({"vary": {ALPHA: {"low": 0, "high": 9, "log": True}}}, "above 0"),
        ({"vary": {ALPHA: {"low": 5}}}, "both 'low' and 'high'"),
        ({"vary": {COUNT: [1, 2]}}, "takes 24 physician hours"),
        ({"storage": "nosuch://"}, "search.storage: cannot open"),
        ({"storage": "postgresql://me@host:port/db"}, "search.storage: cannot open"),
        ({"storage": "sqlite:////no/such/folder/x.db"}, "search.storage: cannot open"),
        ({"storage": "trials.db"}, "search.storage: cannot open"),
        ({"at_most": {"mean_wait_min": "10%"}}, "mean_wait_min is not a share"),
    ],
)
def test_a_bad_search_says_where(tmp_path, keys, words):
    with pytest.raises(simed.InputError, match=words):
        search(staffing(**keys), tmp_path)


def test_the_reported_draws_played_no_part_in_the_choice(tmp_path, monkeypatch):
    used, call = set(), Evaluator.__call__

    def noting(self, values, draws=Draws.REPORTED):
        used.add(draws)
        return call(self, values, draws)

    monkeypatch.setattr(Evaluator, "__call__", noting)
    results = search(queue(at_most={"lwbs_rate": "2.5%"}), tmp_path)
    assert used == {Draws.REPORTED, Draws.CONFIRMING}
    evaluate = Evaluator(simed.load_scenario(queue()), "current", "compiled", 1, {}, silent)
    same = [
        evaluate(results.manifest.search.values, draws).metrics["arrivals"]
        == figure(results, "arrivals")["mean"]
        for draws in (Draws.REPORTED, Draws.CONFIRMING, Draws.AFTER_A_SEARCH)
    ]
    assert same == [False, False, True]


def test_a_choice_that_misses_on_the_reported_draws_is_kept_and_says_so(tmp_path):
    for seed in range(20):  # one in which the third range is the unluckiest
        data = queue() | {"simulation": {"days": 7, "replications": 4, "seed": seed}}
        evaluate = Evaluator(simed.load_scenario(data), "current", "compiled", 1, {}, silent)
        *choosing, reported = (
            evaluate({SERVERS: 5}, draws).metrics["mean_wait_min"]
            for draws in (Draws.REPORTED, Draws.CONFIRMING, Draws.AFTER_A_SEARCH)
        )
        if reported > max(choosing):
            break
    data["search"]["at_most"] = {"mean_wait_min": (reported + max(choosing)) / 2}
    facts = search(data, tmp_path).manifest.search
    assert (facts.values, facts.met, facts.met_in_part) == ({SERVERS: 5}, False, "search")
    assert "it misses the target on fresh" in (tmp_path / "best.yaml").read_text().replace(
        "\n#", ""
    )


def test_one_key_is_bisected_and_what_is_left_untried_is_named(tmp_path):
    def found(trials):
        data = textbook(30, 5, patience=5, days=7, replications=4)
        data["search"] = {"vary": {SERVERS: {"low": 20, "high": 83}}, "trials": trials}
        data["search"]["at_most"] = {"lwbs_rate": 0.1}
        return search(data, tmp_path / str(trials))

    needed = min(n for n in range(20, 84) if birth_death(30, n, patience=5)[0] <= 0.1)
    enough, short = found(10), found(3)
    assert enough.manifest.search.values[SERVERS] == pytest.approx(needed, abs=1)
    assert enough.manifest.search.untried == {}
    chosen, tried = short.manifest.search.values[SERVERS], short.trials[SERVERS]
    low = max([19, *tried[tried < chosen]]) + 1
    assert short.manifest.search.untried == {SERVERS: [(low, chosen - 1)]}
    assert f"count {low} to {chosen - 1}." in " ".join(search_answer(short))


def test_a_password_reaches_no_file_and_no_message(tmp_path, monkeypatch):
    secret = "postgresql://me:hun@ter2@127.0.0.1:1/db?password=hunter3"
    data = queue(storage=secret.replace("postgresql", "nosuch"), trials=2)
    assert "ter" not in str(refusal(search, data, tmp_path / "a"))
    assert "ter2" not in cli("check", write(tmp_path, data), "--json").stdout
    mistyped = refusal(simed.check, queue(), overrides={"search.storge": "x://me:ter2@h"})
    assert "ter2" not in str(mistyped)
    monkeypatch.setattr(optuna.storages, "get_storage", lambda _: memory)
    memory = optuna.storages.InMemoryStorage()
    for job in (simed.search, simed.run):
        folder = job(queue(storage=secret, trials=2), out=tmp_path / job.__name__, jobs=1).folder
        assert "me:***@127.0.0.1" in (folder / "resolved.yaml").read_text()
        for path in filter(Path.is_file, folder.rglob("*")):
            assert not re.search(rb"hun@|@ter2|hunter3", path.read_bytes()), path


@pytest.mark.parametrize("database", [False, True])
def test_force_runs_every_trial_again(tmp_path, monkeypatch, database):
    data = queue(trials=3) | {"simulation": {"days": 7, "replications": 2}}
    data["search"] |= {"storage": f"sqlite:///{tmp_path}/study.db"} if database else {}
    search(data, tmp_path / "out")
    calls, call = [], Evaluator.__call__
    monkeypatch.setattr(Evaluator, "__call__", lambda *a: calls.append(a[2:]) or call(*a))
    search(data, tmp_path / "out")
    assert calls.count(()) == 0
    search(data, tmp_path / "out", force=True)
    assert calls.count(()) == 3


class Hurried(simed.ScheduleMethod):
    def solve(self, context):
        return simed.Solution((simed.Shift(0, 24),) * 6, status="ran out", repeatable=False)


def test_a_roster_that_might_not_be_found_again_is_written_out(tmp_path):
    data = queue(vary={"arrivals.scale": [1]})
    data["plans"]["current"]["schedule"] = Hurried()
    best = simed.load_scenario(search(data, tmp_path).folder / "best.yaml")
    assert len(best.plans["current"].schedule.shifts) == 6


def test_it_varies_beds_and_money_and_seeks_the_most_within_the_stay_target(tmp_path):
    schedule = {"method": "local-search", "hours": 6, "total_cost": 3600, "evaluations": 0}
    pathway = [{"method": "bed"}, {"method": "assessment"}, {"method": "task", "minutes": 120}]
    data = small(
        providers={"physician": {"cost_per_hour": 100}},
        beds=8,
        pathway=pathway,
        stay_target_hours=3,
        plans={"built": {"schedule": schedule | {"scenarios": 8, "restarts": 1}}},
    )
    vary = {"beds": [7, 12], "plans.built.schedule.total_cost": [3600, 4200, 4800]}
    data["search"] = {
        "vary": vary,
        "minimize": "within_stay_target",
        "at_most": {"cost_per_day": 4500},
    }
    results = search(data, tmp_path)
    assert list(results.manifest.search.values.values()) == [12, 4200]
    assert figure(results, "cost_per_day")["mean"] == 4200

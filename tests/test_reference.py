"""The manual names everything that can be used, and stored work still opens."""

import json
import re
import shutil

import pandas as pd
import pytest
import typer

import simed
from simed.cli.app import app
from simed.results.columns import COLUMNS
from simed.results.tables import roster_of
from tests.support import PAGES, ROOT

MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
STORED = ROOT / "tests/stored/format-1"


def unmentioned(names):
    return [name for name in names if not re.search(rf"(?<!\w){re.escape(name)}(?![\w-])", MANUAL)]


def test_every_key_flag_column_and_public_name_is_in_the_manual():
    schema = simed.scenario_schema()
    keys = [
        key for block in [schema, *schema["$defs"].values()] for key in block.get("properties", ())
    ]
    commands = typer.main.get_command(app).commands
    flags = [
        flag for each in commands.values() for p in each.params for flag in p.opts if flag[0] == "-"
    ]
    columns = " ".join(COLUMNS.values()).split()
    names = [*keys, *flags, *columns, *simed.__all__, *(f"simed {name}" for name in commands)]
    assert unmentioned(names) == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_page_is_listed():
    index = (ROOT / "docs/index.md").read_text()
    listed = re.findall(r"\]\((.*?\.md)\)", index)
    assert sorted([*listed, "index.md", "README.md"]) == sorted(page.name for page in PAGES)


def test_every_example_scenario_is_valid():
    for path in (ROOT / "scenarios").rglob("*.yaml"):
        assert simed.load_scenario(path).name == path.stem


def test_the_readme_shows_the_scenario_that_its_commands_run():
    shown = re.search(r"```yaml\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[1]
    assert (ROOT / "scenarios/first.yaml").read_text().endswith(shown)


def test_no_public_name_of_a_release_is_gone():
    released = (STORED / "public-names.txt").read_text().split()
    assert [name for name in released if not hasattr(simed, name)] == []


def test_a_stored_scenario_means_what_it_did():
    then = json.loads((STORED / "run/manifest.json").read_text())["scenario"]
    now = simed.check(STORED / "scenario.yaml").model_dump(mode="json")

    def holds(new, old):
        if isinstance(old, dict):
            return all(holds(new[key], value) for key, value in old.items())
        if isinstance(old, list):
            return len(new) == len(old) and all(map(holds, new, old))
        return new == old

    assert holds(now, then)


@pytest.mark.parametrize("kind", ["run", "sweep", "search"])
def test_stored_results_open_whole(kind, tmp_path):
    folder = shutil.copytree(STORED / kind, tmp_path / kind)
    results = simed.load_results(folder)
    tables = {path.stem: results.table(path.stem) for path in folder.glob("*.parquet")}
    assert set(tables) >= {"replications", "summary", "hourly", "shifts", "thresholds", "waits"}
    keys = ["cell", "plan"] if kind == "sweep" else ["plan"]
    means = tables["replications"].groupby(keys, sort=False).mean_wait_min.mean()
    assert list(tables["summary"].query("metric == 'mean_wait_min'")["mean"]) == pytest.approx(
        list(means)
    )
    assert len(tables["hourly"]) == 24 * len(means) == 24 * (6 if kind == "sweep" else 3)
    current = roster_of(tables["shifts"].query("plan == 'current'"))[:6]
    assert current == tuple(simed.Shift(start, 6) for start in (0, 6, 9, 12, 15, 18))
    if kind == "run":
        assert len(tables["patients"]) == tables["replications"].arrivals.sum()
    assert simed.load_scenario(folder / "resolved.yaml").name == "stored"
    assert "stored" in simed.build_report(folder).read_text(encoding="utf-8")
    if kind == "run":
        advice = simed.advise(folder, plan="flexible", at="10:00", waiting=40)
        assert list(advice.action) == [1, 1]


def test_a_stored_study_opens(tmp_path):
    from optimizers.search.proposals import Proposer
    from optimizers.search.record import Record

    shutil.copy(STORED / "optuna.journal", tmp_path)
    name = json.loads((tmp_path / "optuna.journal").read_text().splitlines()[0])["study_name"]
    search = simed.load_scenario(STORED / "scenario.yaml").search
    context = simed.SearchContext(
        evaluate=None, whole=set(), seed=1, name=name, folder=tmp_path, report=None
    )
    record = Record(search, None, Proposer(search, "tpe", context).distributions, context)
    waits = [trial.metrics["mean_wait_min"] for _, trial in record.finished()]
    assert waits == list(pd.read_parquet(STORED / "search/trials.parquet").mean_wait_min)

import json
import os
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest
from typer.testing import CliRunner

from simed.cli.app import app
from tests.support import cli, command, plan, posix_only, small, wait_until, write

CONTRACT = {
    "replications": "plan replication arrivals seen lwbs unseen lwbs_rate mean_wait_min "
    "median_wait_min sd_wait_min p90_wait_min max_wait_min idle_min_per_shift "
    "physician_hours_per_day extensions_per_day surge_calls_per_day surge_shifts_per_day",
    "summary": "plan metric mean ci_low ci_high diff diff_low diff_high",
    "hourly": "plan hour arrivals capacity mean_wait_min",
    "shifts": "plan start_hour hours patients idle_min",
    "acuity": "plan acuity mean_wait_min within_target",
    "solves": "plan method objective lower_bound gap seconds",
    "thresholds": "plan policy hour history action min_waiting",
    "patients": "plan replication arrival_hour wait_min outcome",
}


def test_run_prints_json_warns_on_stderr_and_keeps_the_contract(tmp_path):
    data = small()
    data["plans"]["[bold]thin"] = plan(["08:00-14:00"])
    arguments = ["run", write(tmp_path, data), "--out", tmp_path / "out", "--patients"]
    done = cli(*arguments, "--json", "--set", "simulation.replications=3")
    assert {row["plan"] for row in json.loads(done.stdout)["summary"]} == set(data["plans"])
    assert "!! DANGER: Plan '[bold]thin': Overloaded" in done.stderr
    for name, columns in CONTRACT.items():
        assert set(columns.split()) <= set(pd.read_parquet(tmp_path / "out" / f"{name}.parquet"))
    manifest = json.loads((tmp_path / "out" / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["engine"]) == (1, "auto")
    assert cli(*arguments).returncode == 2
    table = cli(*arguments, "--force").stdout
    assert "[bold]thin  " in table
    assert str(tmp_path / "out" / "report.html") in table


def test_bad_input_exits_2_without_a_traceback(tmp_path):
    path = write(tmp_path, small(arivals=1))
    for arguments in (["run", path], ["check", tmp_path / "none.yaml"], ["report", tmp_path]):
        done = cli(*arguments)
        assert (done.returncode, done.stdout) == (2, "")
        assert done.stderr.startswith(f"error: {tmp_path}")


def test_init_copies_examples_and_keeps_edits(tmp_path):
    cli("init", cwd=tmp_path, check=True)
    assert "is valid" in cli("check", "scenarios/thesis.yaml", cwd=tmp_path).stdout
    (tmp_path / "scenarios/calgary.yaml").write_text("mine")
    cli("init", cwd=tmp_path, check=True)
    assert (tmp_path / "scenarios/calgary.yaml").read_text() == "mine"


def test_plugins_and_schema_list_the_built_ins():
    methods = {row["method"] for row in json.loads(cli("plugins", "--json").stdout)}
    assert {"weibull", "local-search", "surge-threshold"} <= methods
    assert "LocalSearch" in json.loads(cli("schema").stdout)["$defs"]


def test_help_imports_nothing_heavy():
    code = "import sys, simed.cli.app; print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@posix_only
@pytest.mark.slow
def test_ctrl_c_leaves_no_result_and_no_traceback(tmp_path):
    path = write(tmp_path, small(days=700, replications=5000))
    process = subprocess.Popen(
        command("run", path, "--out", tmp_path / "out", "--patients", "--jobs", 2),
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # Tests started as a shell's background job ignore SIGINT, which a child would inherit.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert "Simulating" in process.stderr.readline()
    assert "replications" in process.stderr.readline()
    os.killpg(process.pid, signal.SIGINT)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert [path.name for path in (tmp_path / "out").rglob("*.*")] == [".simed"]


def test_a_name_that_the_code_page_lacks_is_escaped(tmp_path):
    path = write(tmp_path, small(name="Łódź 急诊", replications=2))
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = cli("run", path, "--out", tmp_path / "out", env=environment, encoding="cp1252")
    assert done.returncode == 0
    assert "\\u0141ód\\u017a \\u6025\\u8bca: means of 2" in done.stdout


@pytest.mark.parametrize("file", ["optimizers.py", "optimizers/__init__.py"])
def test_a_file_that_hides_the_optimisers_is_named_and_not_run(tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('mine')")
    rule = {"method": "extension-threshold", "waiting": 3}
    done = cli("check", write(tmp_path, small(policies=[rule])), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert f"{tmp_path / file.partition('/')[0]} hides" in done.stderr
    assert "Rename it" in done.stderr


@posix_only
@pytest.mark.parametrize(
    ("victim", "stop", "status"),
    [("worker", "kill", 1), ("main", "terminate", 143), ("main", "kill", -9)],
)
@pytest.mark.slow
def test_whoever_is_killed_no_worker_is_left_and_no_traceback(tmp_path, victim, stop, status):
    path = write(tmp_path, small(days=700, replications=5000))
    line = command("run", path, "--out", tmp_path / "out", "--jobs", 2, "--engine", "simpy")
    main = psutil.Popen(line, stderr=subprocess.PIPE, text=True)

    def workers():
        return [each for each in main.children() if "LokyProcess" in " ".join(each.cmdline())]

    wait_until(lambda: len(workers()) == 2 and all(each.num_threads() > 1 for each in workers()))
    wait_until(lambda: all(each.cpu_times().user > 1 for each in workers()))
    getattr(main if victim == "main" else workers()[0], stop)()
    errors = main.communicate(timeout=60)[1]  # it returns only once every worker has let go
    assert main.returncode == status
    assert "Traceback" not in errors
    assert ("a worker was killed" in errors) == (victim == "worker")


def test_a_fit_gives_dangers_first_and_notes_only_if_asked(tmp_path):
    arrivals = pd.date_range("2025-01-06", periods=500, freq="37min")
    pd.DataFrame({"arrival": arrivals}).to_csv(log := tmp_path / "log.csv", index=False)
    words = ["fit", str(log), "--shifts", "7a-7p", "--out", str(tmp_path / "a.yaml"), "--force"]
    plain, verbose = (CliRunner().invoke(app, words + more).output for more in ([], ["--verbose"]))
    order = ["DANGER: Nobody is on duty", "warning: The log covers only", "arrivals on", "Next:"]
    assert sorted(order, key=plain.index) == order
    assert "speed of work is not measured" in plain
    assert "note: No time seen" in verbose
    assert "No time seen" not in plain

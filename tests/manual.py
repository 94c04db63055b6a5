"""Runs the manual's commands and examples as written. `make check-docs` calls it."""

import doctest
import re
import shlex
import subprocess
import sys

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import simed
from simed import toolkit
from simed.scenario.yaml_file import parse_value
from tests.support import PAGES, ROOT, cli, public_objects

BLOCK = re.compile(r"^    (simed .*)$|^```(python|yaml)\n((?s:.*?))^```", re.MULTILINE)


def example():
    return parse_value(BLOCK.search((ROOT / "docs/scenario.md").read_text())[3])


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_a_page_works_from_top_to_bottom(page, tmp_path):
    simed.init(tmp_path / "scenarios")
    for index, (command, language, text) in enumerate(BLOCK.findall(page.read_text())):
        if command:
            done = cli(*shlex.split(command, comments=True)[1:], cwd=tmp_path)
            assert done.returncode == 0, f"{command}\n{done.stderr}"
        elif language == "python":
            subprocess.run([sys.executable, "-c", text], cwd=tmp_path, check=True)
        else:  # a whole scenario, or keys to put in the reference's example
            data = example() | (keys := parse_value(text))
            data["plans"] = example()["plans"] | keys.get("plans", {})
            job = (
                simed.sweep if "sweep" in keys else simed.search if "search" in keys else simed.run
            )
            assert len(job(data, out=tmp_path / f"example-{index}").summary)


@pytest.mark.parametrize("name", public_objects())
def test_the_example_in_a_docstring(name, tmp_path, monkeypatch):
    simed.init(tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    names = {"simed": simed, "toolkit": toolkit, "np": np, "__name__": "__main__"}
    example = doctest.DocTestParser().get_doctest(
        public_objects()[name].__doc__, names, name, None, 0
    )
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted
    assert not outcome.failed


def test_the_notebook_runs(tmp_path):
    notebook = nbformat.read(ROOT / "examples/step-and-policy.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600).execute(cwd=tmp_path)
    assert "diff_high" in str(notebook.cells[-2].outputs)


def test_the_site_works_offline(browser):
    site = (ROOT / "build/docs").as_uri()
    context, requests = browser.new_context(offline=True), []
    context.on("request", lambda request: requests.append(request.url))
    page = context.new_page()
    page.goto(f"{site}/search.html?q=boarding")
    page.locator("ul.search a").first.wait_for()
    for module, name in [(simed, "api"), (toolkit, "toolkit")]:
        page.goto(f"{site}/{name}.html")
        shown = page.eval_on_selector_all("dt[id]", "nodes => nodes.map(node => node.id)")
        own = [each for each in public_objects() if each.rpartition(".")[0] == module.__name__]
        assert set(own) <= set(shown)
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []

"""Runs the manual's commands and examples as written. `make check-docs` calls it."""

import re
import shlex
import subprocess
import sys

import pytest

import simed
from simed.scenario.yaml_file import parse_value
from tests.support import PAGES, ROOT, cli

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

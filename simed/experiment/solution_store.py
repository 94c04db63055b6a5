"""Solutions that outlive an interruption."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from simed.files import write_atomically
from simed.fingerprints import storable
from simed.model.roster import Shift
from simed.planning.methods import Solution
from simed.statistics import Interval


class SolutionStore(dict[str, Solution[Any]]):
    """Rosters also go to a folder, and come back from it. Policies are quick to solve again."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        super().__init__((path.stem, _read(path)) for path in folder.glob("*.json"))

    def __setitem__(self, key: str, solution: Solution[Any]) -> None:
        if isinstance(solution.answer, tuple):
            data = asdict(solution) | {"answer": [shift.as_row() for shift in solution.answer]}
            text = json.dumps(data, default=storable)
            write_atomically(self._folder / f"{key}.json", text)
        super().__setitem__(key, solution)


def _read(path: Path) -> Solution[Any]:
    data = json.loads(path.read_text(encoding="utf-8"))
    roster = tuple(map(Shift.from_row, data["answer"]))
    fresh = data["fresh"] and Interval(*data["fresh"])
    return Solution(**data | {"answer": roster, "fresh": fresh, "warnings": (*data["warnings"],)})

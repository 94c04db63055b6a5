"""Solutions that outlive an interruption."""

import json
from pathlib import Path
from typing import Any

from simed.files import write_atomically
from simed.fingerprints import storable
from simed.model.roster import Roster, Shift
from simed.planning.methods import Moves, Solution
from simed.statistics import Interval


class SolutionStore(dict[str, Solution[Any]]):
    """Rosters also go to a folder, and come back from it. Policies are quick to solve again."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        super().__init__((path.stem, _read(path)) for path in folder.glob("*.json"))

    def __setitem__(self, key: str, solution: Solution[Any]) -> None:
        if isinstance(solution.answer, tuple):
            text = json.dumps(_as_data(solution), default=storable)
            write_atomically(self._folder / f"{key}.json", text)
        super().__setitem__(key, solution)


def _as_data(solution: Solution[Roster]) -> dict[str, Any]:
    data = vars(solution) | {"answer": _rows(solution.answer)}
    if moves := solution.moves:
        rosters = {count: _rows(roster) for count, roster in moves.rosters.items()}
        data["moves"] = moves._asdict() | {"before": _rows(moves.before), "rosters": rosters}
    return data


def _read(path: Path) -> Solution[Any]:
    data = json.loads(path.read_text(encoding="utf-8"))
    data |= {"answer": _roster(data["answer"]), "fresh": data["fresh"] and Interval(*data["fresh"])}
    data |= {key: tuple(data.get(key, ())) for key in ("warnings", "notes")}
    if moves := data.get("moves"):
        rosters = {int(count): _roster(rows) for count, rows in moves["rosters"].items()}
        changes = {int(count): words for count, words in moves["changes"].items()}
        data["moves"] = Moves(_roster(moves["before"]), rosters, changes, moves["metric"])
    return Solution(**data)


def _rows(roster: Roster) -> list[dict[str, Any]]:
    return [shift.as_row() for shift in roster]


def _roster(rows: list[dict[str, Any]]) -> Roster:
    return tuple(map(Shift.from_row, rows))

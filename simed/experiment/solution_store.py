"""Solutions that outlive an interruption."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from simed.files import read_checked, write_checked
from simed.model.roster import Roster, Shift
from simed.model.terms import ExtensionTerms, SurgeTerms
from simed.model.thresholds import ThresholdTable
from simed.scenario.solving.methods import Moves, Solution
from simed.statistics import Interval

_TERMS = {"extension": ExtensionTerms, "surge": SurgeTerms}
_WORTH_KEEPING = 1.0  # seconds


class SolutionStore(dict[str, Solution[Any]]):
    """Rosters, and thresholds that were slow to find, also go to a folder and come back."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        stored = ((path.stem, read_checked(path)) for path in folder.glob("*.json"))
        super().__init__((key, _solution(data)) for key, data in stored if data)

    def __setitem__(self, key: str, solution: Solution[Any]) -> None:
        is_slow = type(solution.answer) is ThresholdTable and solution.seconds > _WORTH_KEEPING
        if isinstance(solution.answer, tuple) or is_slow:
            write_checked(self._folder / f"{key}.json", _as_data(solution))
        super().__setitem__(key, solution)


def _as_data(solution: Solution[Any]) -> dict[str, Any]:
    answer = solution.answer
    data = vars(solution) | {
        "answer": _rows(answer) if isinstance(answer, tuple) else _cells(answer)
    }
    if moves := solution.moves:
        rosters = {count: _rows(roster) for count, roster in moves.rosters.items()}
        data["moves"] = moves._asdict() | {"before": _rows(moves.before), "rosters": rosters}
    return data


def _solution(data: dict[str, Any]) -> Solution[Any]:
    read = _roster if isinstance(data["answer"], list) else _table
    data |= {"answer": read(data["answer"]), "fresh": data["fresh"] and Interval(*data["fresh"])}
    data |= {key: tuple(data.get(key, ())) for key in ("warnings", "notes", "caveats")}
    if moves := data.get("moves"):
        rosters = {int(count): _roster(rows) for count, rows in moves["rosters"].items()}
        changes = {int(count): words for count, words in moves["changes"].items()}
        data["moves"] = Moves(_roster(moves["before"]), rosters, changes, moves["metric"])
    return Solution(**data)


def _cells(table: ThresholdTable) -> dict[str, Any]:
    terms = {kind: asdict(each) for kind in _TERMS if (each := getattr(table, kind))}
    arrays = {"choices": table.choices.tolist(), "min_waiting": table.min_waiting.tolist()}
    return {"terms": terms, "depth": table.depth, **arrays}


def _table(cells: dict[str, Any]) -> ThresholdTable:
    ((kind, keys),) = cells["terms"].items()
    keys = {key: tuple(each) if isinstance(each, list) else each for key, each in keys.items()}
    choices, min_waiting = np.array(cells["choices"]), np.array(cells["min_waiting"])
    return ThresholdTable(_TERMS[kind](**keys), choices, min_waiting, cells["depth"])


def _rows(roster: Roster) -> list[dict[str, Any]]:
    return [shift.as_row() for shift in roster]


def _roster(rows: list[dict[str, Any]]) -> Roster:
    return tuple(map(Shift.from_row, rows))

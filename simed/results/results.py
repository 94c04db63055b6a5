"""Results, as DataFrames."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simed.errors import InputError, refusal
from simed.files import arrow_file, user_path
from simed.findings import gravest_first
from simed.results.columns import make_table, with_newer_columns
from simed.results.manifest import Manifest, read_manifest

if TYPE_CHECKING:
    import pandas as pd

REPORT = "report.html"
_MOST_BYTES_TO_COPY = 8_000_000


def _table(name: str, rows: str) -> Any:
    return property(lambda self: self.table(name), doc=f"`{name}.parquet`: a row per {rows}.")


class _StoredTable:
    """A Parquet file as it was at one moment."""

    def __init__(self, path: Path) -> None:
        self._path = path.absolute()
        self._stamp = self._stamp_now()
        self._copy = None
        with suppress(OSError):
            if self._path.stat().st_size <= _MOST_BYTES_TO_COPY:
                with arrow_file(self._path) as file:
                    self._copy = file.read_buffer()

    def _stamp_now(self) -> tuple[int, ...] | None:
        with suppress(OSError):
            facts = self._path.stat()
            return facts.st_size, facts.st_mtime_ns, facts.st_ino
        return None

    def check(self) -> None:
        if self._stamp_now() != self._stamp:
            raise InputError(
                f"{self._path} was replaced or removed after these results were opened. Open the "
                "folder again with simed.load_results, or give each run a folder of its own."
            )

    def read(self) -> "pd.DataFrame":
        import pandas as pd
        from pyarrow import BufferReader

        if self._copy is None:
            self.check()
        try:
            with arrow_file(self._path) if self._copy is None else BufferReader(self._copy) as file:
                return pd.read_parquet(file)
        except (OSError, ValueError):
            raise InputError(
                f"{self._path} is missing or damaged. Run the scenario again."
            ) from None


class Results:
    """The tables of a run, as DataFrames.

    Stored tables are copied into memory when the folder is opened, so they outlive a later run
    that replaces it. A very large one is read when first used, and refused if it was replaced.

    Args:
        manifest: What was run, with its plans and warnings.
        tables: By name, such as "summary".
        folder: Where they are stored, if anywhere.

    Example:
        >>> results = simed.evaluate("scenarios/urgent-care.yaml")
        >>> results.shifts.plan.unique().tolist()
        ['current', 'one shift later', 'evening NP']
    """

    def __init__(
        self, manifest: Manifest, tables: Mapping[str, "pd.DataFrame"], folder: Path | None = None
    ) -> None:
        self.manifest = manifest
        self.folder = folder
        self._tables = dict(tables)
        self._stored: dict[str, _StoredTable] = {}
        for file in manifest.files if folder else ():
            if folder and file.endswith(".parquet"):
                self._stored[file.removesuffix(".parquet")] = _StoredTable(folder / Path(file).name)

    replications = _table("replications", "plan and replication")
    summary = _table("summary", "plan and metric")
    hourly = _table("hourly", "plan and hour of the cycle")
    shifts = _table("shifts", "plan and shift")
    steps = _table("steps", "plan and step of the pathway")
    acuity = _table("acuity", "plan and acuity class")
    waits = _table("waits", "plan and five minutes of waiting")
    solves = _table("solves", "plan and solver")
    moves = _table("moves", "plan and number of shifts moved")
    thresholds = _table("thresholds", "plan, policy and state")
    trials = _table("trials", "trial of a search")
    options = _table("options", "option that `recommend` tried")
    gains = _table("gains", "model and plan of a recommendation")
    patients = _table("patients", "patient")

    @property
    def warnings(self) -> list[str]:
        """Reasons not to take a figure at face value, gravest first, each with its plan."""
        return list(map(str, gravest_first(self.manifest.warnings)))

    def table(self, name: str) -> "pd.DataFrame":
        """Any of the tables, by its `name`."""
        if name not in self._tables:
            self._tables[name] = self._read(name)
        return self._tables[name]

    def _read(self, name: str) -> "pd.DataFrame":
        if name in ("steps", "moves") and name not in self._stored:  # the first release had neither
            return make_table(name, [])
        if name not in self._stored:
            mends = ["Run it with {--patients}."] if name == "patients" else []
            raise refusal("these results have no table '{name}'.", *mends, name=name)
        return with_newer_columns(name, self._stored[name].read())

    def check_folder(self) -> None:
        """Raise InputError if a later run has replaced these results in their folder."""
        for table in self._stored.values():
            table.check()

    def __repr__(self) -> str:
        where = f" in {self.folder}" if self.folder else ""
        return f"<Results of '{self.manifest.name}'{where}>"


def load_results(folder: "str | os.PathLike[str] | Results") -> Results:
    """Open the finished results of a run, sweep, search or recommendation.

    Args:
        folder: Their folder. `Results` are returned as they are.

    Example:
        >>> folder = simed.run("scenarios/urgent-care.yaml", out="results/clinic").folder
        >>> simed.load_results(folder).manifest.name
        'urgent-care'
    """
    if isinstance(folder, Results):
        return folder
    path = user_path(folder)
    while True:
        results = Results(read_manifest(path), {}, path)
        if read_manifest(path).model_dump_json() == results.manifest.model_dump_json():
            return results  # otherwise a run replaced it while its tables were being copied

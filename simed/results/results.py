"""Results, as DataFrames."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simed.errors import InputError
from simed.results.manifest import Manifest, read_manifest

if TYPE_CHECKING:
    import pandas as pd

REPORT = "report.html"


def _table(name: str, rows: str) -> Any:
    return property(lambda self: self.table(name), doc=f"`{name}.parquet`: a row per {rows}.")


class Results:
    """The tables of a run. Those of a stored run are read when first used."""

    def __init__(
        self, manifest: Manifest, tables: Mapping[str, "pd.DataFrame"], folder: Path | None = None
    ) -> None:
        self.manifest = manifest
        self.folder = folder
        self._tables = dict(tables)

    replications = _table("replications", "plan and replication")
    summary = _table("summary", "plan and metric")
    hourly = _table("hourly", "plan and hour of the cycle")
    shifts = _table("shifts", "plan and shift")
    acuity = _table("acuity", "plan and acuity class")
    waits = _table("waits", "plan and five minutes of waiting")
    solves = _table("solves", "plan and solver")
    thresholds = _table("thresholds", "plan, policy and state")
    trials = _table("trials", "trial of a search")
    patients = _table("patients", "patient")

    @property
    def warnings(self) -> list[str]:
        return [str(caution) for caution in self.manifest.warnings]

    def table(self, name: str) -> "pd.DataFrame":
        if name not in self._tables:
            self._tables[name] = self._read(name)
        return self._tables[name]

    def _read(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        if self.folder is None or f"{name}.parquet" not in self.manifest.files:
            mend = " Run it with --patients." if name == "patients" else ""
            raise InputError(f"these results have no table '{name}'.{mend}")
        path = self.folder / f"{name}.parquet"
        try:
            return pd.read_parquet(path)
        except (OSError, ValueError):
            raise InputError(f"{path} is missing or damaged. Run the scenario again.") from None

    def __repr__(self) -> str:
        where = f" in {self.folder}" if self.folder else ""
        return f"<Results of '{self.manifest.name}'{where}>"


def load_results(folder: "str | os.PathLike[str] | Results") -> Results:
    """Open a finished results folder."""
    if isinstance(folder, Results):
        return folder
    return Results(read_manifest(Path(folder)), {}, Path(folder))

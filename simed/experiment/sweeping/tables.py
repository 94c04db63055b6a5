"""Joins the cells of a sweep into one file for each table, a few cells at a time."""

import io
import zipfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from simed.experiment.cautions.observed_wait import NOT_CALIBRATED
from simed.files import arrow_file
from simed.findings import Finding, gravest_first
from simed.results.manifest import MANIFEST, Manifest
from simed.results.varied_column import as_column

_ROWS_IN_A_GROUP = 100_000
_CAUTIONS = pa.schema(dict.fromkeys(["plan", "kind", "message", "level"], pa.string()))


def gather(
    cells: Sequence[Path], values: Sequence[Mapping[str, Any]], names: Sequence[str], folder: Path
) -> Manifest:
    """`names` describe the cells, for warnings."""
    keys = {key: as_column([each[key] for each in values]) for key in values[0]}
    labels = pa.table({"cell": range(len(cells)), **keys})
    with zipfile.ZipFile(cells[0]) as first:
        tables = [name for name in first.namelist() if name != MANIFEST]
    for name in tables:
        schemas = {pq.read_schema(_member(cell, name)).remove_metadata() for cell in cells}
        schema = pa.unify_schemas(sorted(schemas, key=lambda each: each.names))
        parts = (pq.read_table(_member(cell, name), use_threads=False) for cell in cells)
        _write(folder / name, schema, parts, labels)
    cautions = ([each.model_dump() for each in _manifest(cell).warnings] for cell in cells)
    parts = (pa.Table.from_pylist(rows, _CAUTIONS) for rows in cautions)
    _write(folder / "cautions.parquet", _CAUTIONS, parts, labels)
    return _joined_manifest(cells, names).model_copy(update={"kind": "sweep", "swept": list(keys)})


def _member(cell: Path, name: str) -> io.BytesIO:
    with zipfile.ZipFile(cell) as archive:
        return io.BytesIO(archive.read(name))


def _manifest(cell: Path) -> Manifest:
    return Manifest.model_validate_json(_member(cell, MANIFEST).read())


def _write(path: Path, schema: pa.Schema, parts: Iterator[pa.Table], labels: pa.Table) -> None:
    # A swept key may have the name of a column, as `acuity` does.
    names = [f"swept.{name}" if name in schema.names else name for name in labels.column_names]
    labels = labels.rename_columns(names)
    whole, group = pa.schema([*labels.schema, *schema]), []
    with arrow_file(path, "wb") as file, pq.ParquetWriter(file, whole) as writer:
        for cell, part in enumerate(parts):
            own = [pa.repeat(column[cell], len(part)) for column in labels.columns]
            own += [
                part[field.name]
                if field.name in part.schema.names
                else pa.nulls(len(part), field.type)
                for field in schema
            ]
            group.append(pa.table(own, schema=whole))
            if sum(map(len, group)) >= _ROWS_IN_A_GROUP or cell == len(labels) - 1:
                writer.write_table(pa.concat_tables(group))
                group = []


def _joined_manifest(cells: Sequence[Path], names: Sequence[str]) -> Manifest:
    """Each kind of warning once, with the number of cells that have it."""
    joined = _manifest(cells[0])
    found: dict[tuple[object, ...], list[tuple[str, Finding]]] = {}
    for cell, name in zip(cells, names, strict=True):
        manifest = _manifest(cell)
        joined.assumptions = list(dict.fromkeys(joined.assumptions + manifest.assumptions))
        joined.replications = min(joined.replications, manifest.replications)
        joined.plans = joined.plans | manifest.plans | joined.plans
        earlier: Counter[object] = Counter()  # a plan may have several warnings of one kind
        for each in manifest.warnings:
            earlier[sort := (each.plan, each.kind, each.level)] += 1
            found.setdefault((*sort, earlier[sort]), []).append((name, each))
    joined.warnings = gravest_first(f for own in found.values() for f in _in_cells(own, len(cells)))
    return joined


def _in_cells(found: list[tuple[str, Finding]], cells: int) -> Iterator[Finding]:
    name, first = found[0]
    if len(found) == cells and all(each == first for _, each in found):
        yield first
    elif len(found) == cells or first.kind != NOT_CALIBRATED.kind:  # only one cell is today's
        yield first.after(
            "In {count_of_cells} of {cells} cells, first {cell}.",
            count_of_cells=len(found),
            cells=cells,
            cell=name,
        )

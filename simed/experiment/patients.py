"""Streams patients to Parquet, so that memory does not grow with the replications."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from simed.engines.measuring.counts import OUTCOMES, SEEN
from simed.engines.measuring.meter import Visits
from simed.experiment.replications import VisitSink
from simed.files import arrow_file
from simed.scenario.scenario import Scenario

_PATIENT_COLUMNS = pa.schema(
    {
        "plan": pa.string(),
        "replication": pa.int64(),
        "arrival_hour": pa.float64(),
        "wait_min": pa.float64(),
        "outcome": pa.string(),
        "acuity": pa.string(),
        "provider": pa.string(),
        "stay_min": pa.float64(),
    }
)


@contextmanager
def patient_sink(
    file: Path | BinaryIO, scenario: Scenario, wanted: bool
) -> Iterator[VisitSink | None]:
    if not wanted:
        yield None
        return
    departments = {name: recipe.department for name, recipe in scenario.recipes.items()}
    opened = arrow_file(file, "wb") if isinstance(file, Path) else nullcontext(file)
    with opened as target, pq.ParquetWriter(target, _PATIENT_COLUMNS) as writer:

        def write(plan: str, replication: int, visits: Visits) -> None:
            count, department = len(visits.outcome), departments[plan]
            classes: list[Any] = [group.name for group in department.acuity] or [None]
            seen_by = pa.array(visits.provider, mask=visits.outcome != SEEN)
            columns = [
                pa.repeat(plan, count),
                np.full(count, replication),
                visits.arrival_hour,
                visits.wait_min,
                pa.array(OUTCOMES).take(visits.outcome),
                pa.array(classes, pa.string()).take(visits.acuity),
                pa.array(list(department.providers)).take(seen_by),
                pa.array(visits.stay_min, from_pandas=True),
            ]
            writer.write_table(pa.table(columns, schema=_PATIENT_COLUMNS))

        yield write

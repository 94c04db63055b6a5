"""The compiled engine. It runs any department, under threshold tables or no controller."""

import numpy as np

from simed.engines import kernel
from simed.engines.draws import Patients, Physicians, Staff, Trace
from simed.model.thresholds import ThresholdTable

_NO_TABLE = np.empty((1, 1, 0))


def simulate(staff: Staff, patients: Patients, physicians: Physicians) -> Trace:
    tables = [each for each in staff.plan.controllers if isinstance(each, ThresholdTable)]
    extend_at = next((table.min_waiting for table in tables if table.extension), _NO_TABLE)
    call_at = next((table.min_waiting for table in tables if table.surge), _NO_TABLE)
    trace = Trace.blank(patients, staff.timetable)
    kernel.run(staff.timetable, patients, physicians, extend_at, call_at, trace)
    return trace

"""The tables of a results folder. Stored results depend on these names: add, never rename."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

from simed.model.metrics import METRICS
from simed.model.roster import PHYSICIAN

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = {
    "replications": "plan replication "
    + " ".join(name for name, each in METRICS.items() if not each.needs_a_pathway),
    "summary": "plan metric mean ci_low ci_high diff diff_low diff_high",
    "hourly": "plan hour arrivals capacity mean_wait_min wait_low wait_high lwbs_rate "
    "on_duty utilisation waiting in_department in_beds boarding",
    "shifts": "plan start_hour hours days patients idle_min extended provider",
    "steps": "plan step mean_wait_min wait_low wait_high utilisation mean_time_min share waiting",
    "acuity": "plan acuity target_minutes mean_wait_min wait_low wait_high "
    "within_target within_low within_high lwbs_rate",
    "waits": "plan wait_min seen_within",
    "solves": "plan method objective lower_bound gap seconds status "
    "fresh_objective fresh_low fresh_high",
    "moves": "plan moves metric mean diff diff_low diff_high changes",
    "thresholds": "plan policy hour history action min_waiting",
}
RECOMMENDATION_COLUMNS = {
    "options": "plan kind rank change gain_min gain_low gain_high extra_price worse_off verdict",
    "gains": "model plan mean_wait_min gain_min lwbs_rate physician_hours_per_day meets_target",
}
_TEXT = {
    *("kind", "change", "worse_off", "verdict", "model"),
    "plan",
    "metric",
    "days",
    "acuity",
    "method",
    "status",
    "policy",
    "history",
    "provider",
    "step",
    "changes",
}
_WHOLE = {"replication", "hour", "action", "moves"}
_COUNTS = {"arrivals", "seen", "lwbs", "unseen"}


def make_table(name: str, rows: Sequence[Mapping[str, Any]]) -> "pd.DataFrame":
    """A table with its columns and their types, even if it has no rows. Missing cells are empty."""
    import numpy as np
    import pandas as pd

    usual = (COLUMNS | RECOMMENDATION_COLUMNS)[name].split()
    whole = _WHOLE | _COUNTS if name == "replications" else _WHOLE
    columns = {}
    for column in dict.fromkeys([*usual, *chain.from_iterable(rows)]):
        cells = [row.get(column) for row in rows]
        columns[column] = (
            pd.array(cells, "string")
            if column in _TEXT
            else np.array(cells, np.int64 if column in whole else float)
        )
    return pd.DataFrame(columns)


def with_newer_columns(name: str, stored: "pd.DataFrame") -> "pd.DataFrame":
    """A table of an earlier release, with the columns that it lacks. They are empty but for the
    provider, who was always a physician."""
    missing = [column for column in COLUMNS.get(name, "").split() if column not in stored]
    return stored.assign(**{c: PHYSICIAN if c == "provider" else float("nan") for c in missing})

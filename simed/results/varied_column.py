"""The column of a key that a sweep or a search varied."""

import json
from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from simed.fingerprints import storable


def as_column(values: Sequence[Any]) -> pa.Array:
    """Numbers, flags and text stay what they are. Anything else, or a mixture, becomes text."""
    kinds = {type(value) for value in values} - {type(None)}
    if kinds in ({bool}, {str}) or all(issubclass(k, int | float) and k is not bool for k in kinds):
        return pa.array(values)
    return pa.array([v if isinstance(v, str) else json.dumps(v, default=storable) for v in values])

import pandas as pd
import pytest

import simed
from studies.example_log import DEPARTMENT, export
from tests.simed.data.forms import (
    TIMES,
    essence,
)


@pytest.fixture(scope="package")
def visits():
    arrivals = DEPARTMENT["arrivals"] | {"scale": 0.85}
    log = export(DEPARTMENT | {"arrivals": arrivals, "simulation": {"days": 14}})[0]
    return log.assign(**{name: log[name].dt.floor("min") for name in TIMES})


@pytest.fixture
def fit(tmp_path):
    def fit(content, name="log.csv", **options):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return simed.fit(tmp_path / name, **options)

    return fit


@pytest.fixture(scope="package")
def clean(visits, tmp_path_factory):
    visits.to_csv(path := tmp_path_factory.mktemp("clean") / "log.csv", index=False)
    return essence(simed.fit(path))

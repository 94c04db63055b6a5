"""Getting started: example scenarios, checking one, and what is installed."""

import inspect
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simed.errors import InputError
from simed.experiment.searching.block import search_of
from simed.experiment.sweeping.grid import checked_cells
from simed.files import user_path, write_atomically
from simed.registry import KINDS, installed, load_plugin, package_of
from simed.results.handouts.week import TEMPLATE, template
from simed.scenario.scenario import Scenario, ScenarioLike, load_scenario

if TYPE_CHECKING:
    import pandas as pd

_PACKAGE = Path(__file__).parent.parent


def examples_folder() -> Path:
    """A wheel holds the examples inside the package; a checkout holds them beside it."""
    shipped = _PACKAGE / "examples"
    return shipped if shipped.is_dir() else _PACKAGE.parent / "scenarios"


def init(folder: str | os.PathLike[str] = "scenarios", *, force: bool = False) -> list[Path]:
    """Copy the example scenarios and logs and a roster to fill in, and return the paths written.

    Args:
        folder: Where they go. It is made if it is missing.
        force: Replace files of the same names, which otherwise stay.

    Example:
        >>> "calgary.yaml" in [path.name for path in simed.init("examples")]
        True
    """
    source, written = examples_folder(), []
    examples = sorted(path for path in source.rglob("*.*") if path.is_file())
    files = {path.relative_to(source): path.read_bytes() for path in examples}
    for name, content in (files | {Path(TEMPLATE): template()}).items():
        target = user_path(folder) / name
        if force or not target.exists():
            try:
                write_atomically(target, content)
            except (PermissionError, NotADirectoryError, FileExistsError) as error:
                raise InputError(
                    f"cannot write to {folder} ({error.strerror}). Name another folder."
                ) from None
            written.append(target)
    return written


def check(scenario: ScenarioLike, *, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Load a scenario, and check every cell of its sweep and the keys of its search too.

    Args:
        scenario: The path of a YAML file, the same keys as a dictionary, or a `Scenario`.
        overrides: New values by dotted key, such as `{"arrivals.scale": 1.1}`.

    Example:
        >>> simed.check("scenarios/growth.yaml").name
        'growth'
    """
    loaded = load_scenario(scenario, overrides)
    if loaded.sweep:
        checked_cells(loaded)
    if loaded.search:
        search_of(loaded)
    return loaded


def plugins() -> "pd.DataFrame":
    """Every installed plugin: its kind, method, package and what it does.

    Example:
        >>> "benders" in simed.plugins().method.tolist()
        True
    """
    import pandas as pd

    rows = [
        (kind, method, package_of(point), _describe(kind, method))
        for kind in KINDS
        for method, points in installed(kind).items()
        for point in points
    ]
    return pd.DataFrame(rows, columns=["kind", "method", "package", "description"])


def _describe(kind: str, method: str) -> str:
    try:
        return (inspect.getdoc(load_plugin(kind, method)) or "").partition("\n")[0]
    except InputError as error:
        return f"Broken: {error}"

"""The folder that the app works in, and the three ways to add a department to it."""

import re
import shutil
import tempfile
from itertools import count
from pathlib import Path
from typing import Any, ClassVar

from filelock import FileLock

from simed.app.workspace import preview, typed_department
from simed.app.workspace.fields import Field, Values, refusal, text_in
from simed.app.workspace.fit_record import FitRecord
from simed.app.workspace.preview import Preview
from simed.app.workspace.voice import beside_fields
from simed.app.workspace.workbench import HIDDEN, Workbench
from simed.commands.calibrate import calibrate
from simed.commands.setup import examples_folder
from simed.commands.tested_model import FITTED, NO_ROSTER_IN_LOG, TestedModel
from simed.data.reading.sources import MAX_ROSTER_BYTES
from simed.data.reading.table import MAX_BYTES
from simed.decisions.recommending.checkpoints import Checkpoints
from simed.errors import InputError, about_option
from simed.experiment.workers import workers
from simed.files import PathLike, safe_name, user_path, write_atomically
from simed.progress import Progress, silent
from simed.results.handouts.week import template
from simed.results.store import RESOLVED
from simed.scenario.scenario import load_scenario
from simed.scenario.yaml_file import read_yaml
from simed.scenario.yaml_text import rewritten, to_yaml

_EXAMPLES = {
    "calgary.yaml": "A real urban department, with 13 shifts a day",
    "calgary-beds.yaml": "The same, with its beds, triage classes and boarding",
    "community.yaml": "A US community department with PAs, a fast track and costs",
    "urgent-care.yaml": "A clinic that closes at night",
}
_SAMPLE_LOG = "example-log.csv"
_NAME = Field("name", "Name", value="Our department")
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


class Workspace:
    """A folder of ordinary scenario files, with their results under `results/`.

    A department is known by its file's path within the folder. `Workbench` explains `values`
    and `progress`.

    Args:
        folder: It is made if it is missing.

    Example:
        >>> workspace = simed.Workspace("departments")
        >>> typed = {"name": "North", "visits": "9,000", "pace": "2.2", "shifts": "7a-7p, 7p-7a"}
        >>> workspace.add_typed(typed)
        'north.yaml'
    """

    MOST_BYTES: ClassVar[dict[str, int]] = {"export": MAX_BYTES, "roster": MAX_ROSTER_BYTES}
    """The largest files that can be fitted."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = user_path(folder).absolute()
        try:
            (self.folder / HIDDEN).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"cannot work in {folder} ({error.strerror}). Name a folder that you can write to."
            ) from None

    def departments(self) -> dict[str, str]:
        """The name of each scenario in the folder and in `scenarios/`, by its file."""
        return {key: name for key, path in self._files().items() if (name := _name_in(path))}

    def open(self, department: str, revision: str | None = None) -> Workbench:
        """One `department`. With a `revision`, it is refused if its file has changed since."""
        if department not in self._files():
            raise InputError("That department is no longer in the folder. Choose another.")
        return Workbench(self.folder, department, revision)

    def beginnings(self) -> dict[str, Any]:
        """The words for each of the `examples`, and the fields of the `typed` and `export`
        forms."""
        fitted = {
            key: f"Fitted by simed recommend, in {key.split('/')[1]}"
            for key in self._examples()
            if key not in _EXAMPLES
        }
        return {"examples": _EXAMPLES | fitted, "typed": typed_department.FIELDS, "export": [_NAME]}

    def sample_export(self) -> Path:
        """A simulated export, for trying things out. It must not be changed."""
        return examples_folder() / _SAMPLE_LOG

    def roster_template(self) -> bytes:
        """A workbook in which to write a roster."""
        return template()

    def add_example(self, example: str) -> str:
        """Copy an `example` of `beginnings`, and return the new department."""
        if (path := self._examples().get(example)) is None:
            raise InputError("There is no such example.")
        return self._add(load_scenario(path).as_written(), path)

    def add_typed(self, values: Values, progress: Progress = silent) -> str:
        """Make a department from the `typed` form. With a mean wait, it is calibrated to that."""
        with beside_fields(typed_department.FIELDS):
            scenario = load_scenario(typed_department.scenario_keys(values, _name_typed(values)))
            if not scenario.observed:
                return self._add(scenario.as_written())
            with about_option("wait"):
                found = calibrate(scenario, progress=progress)
        department = self._add(found.scenario.as_written())
        sentences = [f"It was matched to a mean wait of {scenario.observed.mean_wait_min:g} min."]
        record, saved = FitRecord(self.folder, department), load_scenario(self.folder / department)
        record.keep(saved, {"sentences": sentences}, found.alerts, has_a_roster=True)
        return department

    def preview(
        self, export: Path, roster: Path | None, values: Values, progress: Progress = silent
    ) -> Preview:
        """How an `export`, with any `roster` file, would be read: its first `rows`, the `fields`
        that correct that, and any `problems`."""
        return preview.preview_of(export, roster, values, progress)

    def add_fitted(
        self, export: Path, roster: Path | None, values: Values, progress: Progress = silent
    ) -> str:
        """Fit, calibrate and validate a department on an `export`, with any `roster` file."""
        with (
            beside_fields([_NAME, *preview.LABELS], preview.files_of(export, roster)),
            tempfile.TemporaryDirectory(dir=self.folder / HIDDEN, prefix="fitting-") as work,
            workers(None, progress=progress) as jobs,
        ):
            name, options = _name_typed(values), preview.log_options(values, roster)
            model = TestedModel(Checkpoints(Path(work)), jobs, progress)
            scenario = model.from_a_log(export, name, options, {})
            department = self._add(scenario.as_written(), Path(work) / FITTED)
            alerts = [a for a in model.doubts + model.warnings if a.kind != NO_ROSTER_IN_LOG.kind]
            words = model.details | {"sentences": model.sentences[1:]}
            record, saved = FitRecord(self.folder, department), self.folder / department
            record.keep(load_scenario(saved), words, alerts, has_a_roster=model.has_a_roster)
            for page in model.files():
                if page.suffix == ".html":
                    shutil.copyfile(page, record.folder / page.name)
        return department

    def _files(self) -> dict[str, Path]:
        patterns = ("*.yaml", "*.yml", "scenarios/*.yaml", "scenarios/*.yml")
        paths = sorted(path for each in patterns for path in self.folder.glob(each))
        return {p.relative_to(self.folder).as_posix(): p for p in paths if p.name != RESOLVED}

    def _examples(self) -> dict[str, Path]:
        """A model in a results folder is copied, as the next run there would replace it."""
        fitted = self.folder.glob(f"results/*/{FITTED}")
        shipped = {name: examples_folder() / name for name in _EXAMPLES}
        return shipped | {path.relative_to(self.folder).as_posix(): path for path in fitted}

    def _add(self, data: dict[str, Any], original: Path | None = None) -> str:
        """Under a file and a name that no other has. `original` gives the comments."""
        with FileLock(self.folder / HIDDEN / "saving.lock"):
            taken = set(self.departments().values())
            stem = safe_name(data["name"], "department").lower()
            if _RESERVED_ON_WINDOWS.fullmatch(stem):
                stem += "-ed"
            name, path = data["name"], self.folder / f"{stem}.yaml"
            for number in count(2):
                is_used = path.exists() or FitRecord(self.folder, path.name).folder.exists()
                if not is_used and name not in taken:
                    break
                name, path = f"{data['name']} {number}", self.folder / f"{stem}-{number}.yaml"
            data = data | {"name": name}
            write_atomically(path, rewritten(original, data) if original else to_yaml(data))
        return path.name


def _name_typed(values: Values) -> str:
    name = " ".join(text_in(values, "name").split())
    if not name:
        raise refusal("name", "Type a name for the department.")
    if len(name) > 100:
        raise refusal("name", "Type a name of up to 100 letters.")
    return name


def _name_in(path: Path) -> str | None:
    """None for a file that is plainly no scenario. A broken one is listed, to say what is wrong."""
    try:
        data, _ = read_yaml(path)
    except InputError:
        return path.stem
    return str(data.get("name", path.stem)) if isinstance(data, dict) and "plans" in data else None

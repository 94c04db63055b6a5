"""Where a department's model came from, kept beside it for as long as that holds."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from simed.app.workspace.drafts import today_in
from simed.app.workspace.preview import VOICE
from simed.decisions.recommending.today import fingerprint_of_today
from simed.files import safe_name, write_atomically
from simed.findings import Finding, danger
from simed.scenario.scenario import Scenario

_FILE = "basis.json"
NO_ROSTER = danger(
    "no roster",
    "The export did not show your roster, so these shifts are only a proposal.",
    "Set your own under “Try a roster”, and press “This is the roster that we work today”.",
)
_CHANGED = "The department has been changed since. This describes it as it was first made."


class FitRecord:
    """Of the `department` whose file is in the `workspace` folder."""

    def __init__(self, workspace: Path, department: str) -> None:
        name = safe_name(department.removesuffix(".yaml"), "x")
        self.folder = workspace / "results" / f"{name}-fit"

    def keep(
        self,
        scenario: Scenario,
        words: dict[str, Any],
        alerts: list[Finding],
        *,
        has_a_roster: bool,
    ) -> None:
        """Store the `words` that say how the `scenario` was made, and its `alerts`."""
        proposed = None if has_a_roster else _todays_schedule(scenario)
        facts = {"of": fingerprint_of_today(scenario), "proposed": proposed}
        facts["alerts"] = [each.model_dump() for each in alerts]
        write_atomically(self.folder / _FILE, json.dumps(words | facts))

    def words(self, scenario: Scenario) -> dict[str, Any] | None:
        """Those that were kept, as they apply to the `scenario` now."""
        if not (kept := self._kept()):
            return None
        if kept["sentences"] and kept["of"] != fingerprint_of_today(scenario):
            kept["sentences"].append(_CHANGED)
        alerts = list(map(Finding.model_validate, kept.get("alerts", kept.get("doubts", []))))
        if self.lacks_a_roster(scenario):
            alerts.insert(0, NO_ROSTER)
        notes = [VOICE.words(each) for each in alerts if each.level == "note"]
        return {"notes": notes} | kept | VOICE.alerts(alerts, "doubts")

    def lacks_a_roster(self, scenario: Scenario) -> bool:
        """Whether today's plan is still the one that a fit proposed for want of the real one."""
        return self._kept().get("proposed") == _todays_schedule(scenario)

    def _kept(self) -> dict[str, Any]:
        with suppress(OSError, ValueError):
            return dict(json.loads((self.folder / _FILE).read_bytes()))
        return {}


def _todays_schedule(scenario: Scenario) -> Any:
    return scenario.as_written()["plans"][today_in(scenario)]["schedule"]

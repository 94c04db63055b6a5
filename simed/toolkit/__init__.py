"""What a schedule method, a policy or a search may use, beside the names of `simed` itself.

The built-in optimisers use nothing else, and import-linter holds them to that. So whatever they
do, a plugin can.
"""

from simed.cache import remembered as remembered
from simed.errors import suggest as suggest
from simed.errors import under as under
from simed.errors import without_password as without_password
from simed.jit import compiled as compiled
from simed.jit import working_time as working_time
from simed.model.change_words import change_in_words as change_in_words
from simed.model.clock import WEEK_HOURS as WEEK_HOURS
from simed.model.clock import WEEKDAYS as WEEKDAYS
from simed.model.clock import format_time as format_time
from simed.model.cover import Rule as Rule
from simed.model.cover import closed_and_empty as closed_and_empty
from simed.model.cover import rules_from as rules_from
from simed.model.department import Department as Department
from simed.model.department import loads_by_day as loads_by_day
from simed.model.metrics import check_measured as check_measured
from simed.model.metrics import sign_of as sign_of
from simed.model.roster import EVERY_DAY as EVERY_DAY
from simed.model.roster import PHYSICIAN as PHYSICIAN
from simed.model.roster import Roster as Roster
from simed.model.roster import cycle_hours as cycle_hours
from simed.model.roster import hours_per_day as hours_per_day
from simed.model.roster import joined as joined
from simed.model.roster import make_roster as make_roster
from simed.model.roster import on_duty as on_duty
from simed.model.roster import roster_by_weekday as roster_by_weekday
from simed.model.roster import shifts_on as shifts_on
from simed.model.shift_blocks import ShiftLike as ShiftLike
from simed.model.shift_blocks import Weekdays as Weekdays
from simed.model.shift_changes import changes as changes
from simed.model.thresholds import ThresholdTable as ThresholdTable
from simed.options import OR_PERCENT as OR_PERCENT
from simed.options import Count as Count
from simed.options import NonNegative as NonNegative
from simed.options import Options as Options
from simed.options import Positive as Positive
from simed.options import Share as Share
from simed.options import Whole as Whole
from simed.options import as_list as as_list
from simed.options import newer_key as newer_key
from simed.scenario.solving.methods import CALLING as CALLING
from simed.scenario.solving.methods import EXTENDING as EXTENDING
from simed.scenario.solving.methods import Moves as Moves
from simed.scenario.solving.searches import Range as Range
from simed.statistics import Interval as Interval
from simed.statistics import interval as interval
from simed.toolkit.one_queue import OneQueue as OneQueue
from simed.toolkit.rehearsal import Rehearsal as Rehearsal
from simed.toolkit.rehearsal import controllers_for as controllers_for
from simed.toolkit.rehearsal import side_by_side as side_by_side
from simed.toolkit.starts import Starts as Starts
from simed.toolkit.starts import TimeOrSpan as TimeOrSpan

__all__ = [
    name
    for name in dir()
    if not name.startswith("_") and name not in ("one_queue", "rehearsal", "starts")
]

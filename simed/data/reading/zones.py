"""Time zones and daylight saving."""

import zoneinfo
from difflib import get_close_matches

import numpy as np
import pandas as pd

from simed.errors import refusal
from simed.model.arrays import Floats

GIVE_THE_ZONE = "Give the department's zone, or UTC, as in {--timezone:America/Edmonton}."


def check_zone(zone: str) -> None:
    try:
        zoneinfo.ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        known = {name.lower(): name for name in zoneinfo.available_timezones()}
        near = [known[name] for name in get_close_matches(zone.lower(), known, n=1)]
        mend = "Did you mean '{near}'?" if near else "Name it like America/Edmonton."
        fault = "there is no zone '{zone}'."
        raise refusal(fault, mend, option="timezone", zone=zone, near=near) from None


def utc_offsets(seconds: Floats, zone: str, *, local: bool) -> Floats:
    """At some local or UTC moments. An hour that comes twice is taken as the first."""
    quarters, rows = np.unique(np.nan_to_num(seconds) // 900 * 900, return_inverse=True)
    naive = pd.to_datetime(quarters.astype(np.int64), unit="s")
    if local:
        first = np.ones(len(naive), bool)
        there = naive.tz_localize(zone, ambiguous=first, nonexistent=pd.Timedelta(hours=1))
        return (naive - there.tz_convert(None)).total_seconds().to_numpy()[rows]
    there = naive.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    return (there - naive).total_seconds().to_numpy()[rows]


def clock_hours(days: np.ndarray, zone: str | None) -> Floats:
    """`[day, hour]`: how long each hour of the clock lasted. Daylight saving makes some 0 or 2."""
    if zone is None:
        return np.ones((len(days), 24))
    instants = np.unique(days[:, None] * 96 + np.arange(-96, 192)) * 900.0
    hours = np.sort((instants + utc_offsets(instants, zone, local=False)) // 3600)
    wanted = days[:, None] * 24 + np.arange(24)
    return (np.searchsorted(hours, wanted, "right") - np.searchsorted(hours, wanted)) / 4

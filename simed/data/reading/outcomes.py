"""Who was seen and who left, where a visit's wait and its outcome disagree."""

import pandas as pd

from simed.data.reading.misreadings import check_outcomes
from simed.data.reading.notes import Notes

_LONGEST_WAIT = 48 * 3600


def settle_outcomes(visits: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Decide who left, and keep only the waits that can be trusted."""
    if "wait" not in visits:
        return visits
    if assumed := "left" not in visits:
        visits = visits.assign(left=visits.blank)
        if visits.left.any():
            notes.assume("Every visit with no time seen is taken to have left without being seen.")
    check_outcomes(visits, assumed, notes)
    good = ~visits.left
    notes.leave_out((visits.left & visits.wait.notna()).sum(), "left, yet has a time seen", "waits")
    for reason, bad in {
        "no time seen, yet did not leave": visits.blank,
        "the time seen is unreadable": visits.wait.isna(),
        "seen before arrival": visits.wait < 0,
        "a wait of over 48 hours": visits.wait > _LONGEST_WAIT,
    }.items():
        notes.leave_out((good & bad).sum(), reason, "waits")
        good &= ~bad
    if (doubtful := (~good & ~visits.left).mean()) > 0.1:
        notes.danger(
            "unusable waits",
            "{share:.0%} of visits have no usable wait, so productivity is understated and the "
            "waits may be biased.",
            "Check the column of times seen.",
            share=doubtful,
        )
    if assumed and not visits.left.any():
        says = "Nothing shows who left without being seen, so that share is unknown."
        notes.read(says, "If a column does, name it with {--outcome} and {--left}.")
        visits = visits.drop(columns="left")
    return visits.assign(wait=visits.wait.where(good), seen=visits.seen.where(good))

"""Who was seen and who left, where a visit's wait and its outcome disagree."""

import pandas as pd

from simed.data.reading.details import never_seen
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
    _check_leaving(visits, assumed, notes)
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
    lacking = visits.departed[good].isna().mean() if "departed" in visits else 0
    if 0.1 < lacking <= 0.5:  # with more, stays are not fitted
        says = "{share:.0%} of those seen have no departure, so the stays may be biased."
        notes.caution("stays", says, "Check {--departed}.", share=lacking)
    if assumed and not visits.left.any():
        says = "Nothing shows who left without being seen, so that share is unknown."
        notes.read(says, "If a column does, name it with {--outcome} and {--left}.")
        visits = visits.drop(columns="left")
    return visits.assign(wait=visits.wait.where(good), seen=visits.seen.where(good))


def _check_leaving(visits: pd.DataFrame, assumed: bool, notes: Notes) -> None:
    """`assumed` is whether leaving was inferred from a missing time seen."""
    left = int(visits.left.sum())
    if assumed and left > 0.15 * len(visits):
        says = "{share:.0%} of visits have no time seen, and count as having left."
        mend = "If the times are merely missing, export the outcome too."
        notes.danger("leaving", says, mend, share=left / len(visits))
    if (never_seen(visits) & ~visits.left).sum() > max(0.25 * left, 0.005 * len(visits), 3):
        says = "Many visits have no time seen before departure, yet were not taken as leaving."
        mend = (
            "If they left, name each such outcome with {--left}, and its column with {--outcome}."
        )
        notes.caution("leaving", says, mend)
    if (visits.left & ~never_seen(visits)).sum() > max(0.5 * left, 10):
        mend = "Check that it is the physician's time, not a nurse's; {--seen} names the column."
        notes.caution("leaving", "Most patients who left have a time seen.", mend)

"""What follows the assessment: treatment and boarding by class, and the number of beds."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from simed.data.reading.notes import Notes
from simed.data.reading.stamps import DAY
from simed.model.arrays import Floats

_LONGEST_STAY = 14 * DAY
_FEWEST = 30  # visits, for a figure of its own
_COLUMNS = "acuity visits treatment_min treatment_sd admitted boarding_min boarding_sd"


class Stays(NamedTuple):
    table: pd.DataFrame
    """`acuity visits treatment_min treatment_sd admitted boarding_min boarding_sd`. The first row,
    with no acuity, is for everyone. Boarding is NaN if it is not known."""
    mean_stay_min: float


class BedCount(NamedTuple):
    number: int
    evidence: str
    """Why that many, as the end of a sentence; empty if the number was given."""
    before_the_assessment: bool = True


def stay_seconds(visits: pd.DataFrame) -> pd.Series:
    """From arrival to departure, of those seen whose times are in order; else NaN."""
    return visits.departed.where(
        (visits.departed >= visits.wait) & (visits.departed < _LONGEST_STAY)
    )


def fit_stays(visits: pd.DataFrame, classes: list[str], notes: Notes) -> Stays | None:
    if "departed" not in visits:
        return None
    stay, was_seen = stay_seconds(visits), visits.wait.notna()
    notes.leave_out((was_seen & stay.isna()).sum(), "no departure after the time seen", "stays")
    if stay.count() < max(_FEWEST, 0.5 * was_seen.sum()):
        says = "Most visits have no departure after their time seen, so stays were not fitted."
        notes.caution("stays", says, "Check {--departed}.")
        return None
    parts = _parts(visits[stay.notna()], notes)
    everyone = _figures(parts, pd.Series(dtype=float))
    own = (_figures(parts[parts.acuity == name], everyone) for name in classes)
    table = pd.DataFrame([everyone, *own]).assign(acuity=["", *classes])
    return Stays(table[_COLUMNS.split()], float(stay.mean() / 60))


def _parts(visits: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Minutes `after` the assessment, of which `boarding`; and whether `admitted`."""
    parts = pd.DataFrame({"after": (visits.departed - visits.wait) / 60})
    parts["acuity"], parts["boarding"] = visits.get("acuity"), np.nan
    has_a_decision = (
        visits.decided.notna() if "decided" in visits else pd.Series(False, parts.index)
    )
    if "admitted" in visits:
        parts["admitted"] = visits.admitted
    else:  # a time that nearly all have is that of any disposition
        parts["admitted"] = has_a_decision & (has_a_decision.mean() < 0.7)
    if not parts.admitted.any():
        notes.assume("The log does not show who was admitted, so any boarding counts as treatment.")
    elif has_a_decision[parts.admitted].mean() > 0.5:
        boarding = ((visits.departed - visits.decided) / 60).clip(upper=parts.after)
        parts["boarding"] = boarding.where(parts.admitted & (boarding >= 0))
    else:
        notes.assume(
            "The log has no time of the decision to admit. Boarding is taken as what an admitted "
            "patient's stay adds to a discharged one's."
        )
    return parts


def _figures(parts: pd.DataFrame, pooled: pd.Series) -> pd.Series:
    """A class with too few visits for a figure takes everyone's."""
    admitted, is_timed = parts[parts.admitted], parts.boarding.notna().any()
    treatment = (parts.after - parts.boarding.where(parts.admitted, 0)).dropna()
    figures = {"visits": len(parts), "admitted": parts.admitted.mean()}
    if len(treatment) >= _FEWEST or pooled.empty:
        usable = treatment if len(treatment) > 1 else parts.after
        figures |= {"treatment_min": usable.mean(), "treatment_sd": usable.std()}
    if is_timed and admitted.boarding.count() >= (2 if pooled.empty else _FEWEST):
        figures |= {
            "boarding_min": admitted.boarding.mean(),
            "boarding_sd": admitted.boarding.std(),
        }
    elif not is_timed and min(len(admitted), len(treatment)) >= (2 if pooled.empty else _FEWEST):
        extra = max(0.0, admitted.after.mean() - treatment.mean())
        variance = max(admitted.after.var() - treatment.var(), (extra / 4) ** 2)
        figures |= {"boarding_min": extra, "boarding_sd": variance**0.5}
    return pd.Series(figures).reindex(_COLUMNS.split()[1:]).fillna(pooled)


def rooms_first(visits: pd.DataFrame) -> bool:
    """Whether the log shows most patients getting a bed before they are seen."""
    return "roomed" in visits and (visits.roomed <= visits.wait).sum() > 0.5 * visits.wait.count()


def fit_beds(visits: pd.DataFrame, given: int | None, notes: Notes) -> BedCount | None:
    """With times of rooming, the most that were in use. The visits must have departures."""
    roomed = visits.roomed.notna().sum() if "roomed" in visits else 0
    if roomed < 0.5 * visits.wait.count():
        if given is None:
            notes.read(
                "With no time of rooming the number of beds cannot be told, so beds are taken to "
                "be unlimited.",
                "Give {--roomed} or {--beds}.",
            )
        return None if given is None else BedCount(given, "")
    if given is not None:
        return BedCount(given, "", rooms_first(visits))
    known = visits[(visits.departed >= visits.roomed) & (visits.departed < _LONGEST_STAY)]
    taken, freed = ((known.arrival + known[stage]).to_numpy() for stage in ("roomed", "departed"))
    if roomed < 0.9 * visits.wait.count():
        notes.caution(
            "beds",
            "Many patients have no time of rooming, but in the model all need a bed.",
            "Count the chairs and hallway places that they used in {--beds}.",
        )
    return BedCount(*_ceiling(np.sort(taken), np.sort(freed)), rooms_first(visits))


def _ceiling(taken: Floats, freed: Floats) -> tuple[int, str]:
    """If beds run out, one number in use is often reached and seldom passed."""
    in_use = np.arange(1, len(taken) + 1) - np.searchsorted(freed, taken, "right")
    often = np.bincount(np.maximum(0, in_use), minlength=2) / len(in_use)
    above, below = np.append(often[1:], 0), np.append(0, often[:-1])
    beyond = 1 - np.cumsum(often)
    cliffs = np.flatnonzero(
        (often > 0.01) & (often > 2.5 * above) & (often > below) & (beyond < 0.1)
    )
    if len(cliffs) and cliffs[-1]:
        return int(cliffs[-1]), "that many were often in use, and more seldom were"
    most = max(1, int(np.quantile(in_use, 0.999, method="higher")))
    return most, "more were hardly ever in use, though nothing shows that they ran out"

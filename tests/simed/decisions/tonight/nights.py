"""Departments for tonight's tests."""

from simed.decisions.tonight.turns import Tonight, as_it_is
from tests.support import plan, small, solved

TYPICAL = {"method": "typical", "patients_per_hour": 2.6}
ROUND_THE_CLOCK = ["06:00-16:00", "09:00-19:00", "13:00-23:00", "17:00-01:00", "20:00-06:00"]


def hospital(*policies, shifts=ROUND_THE_CLOCK, **keys):
    return small(shifts, policies, **{"arrivals": {"per_day": 96}, "productivity": TYPICAL} | keys)


def clinic(*more_shifts):
    """It shuts at 21:00, and whoever is last stays until everyone has been seen."""
    nurse = {"productivity": TYPICAL | {"patients_per_hour": 1.2}}
    return small(
        arrivals={"per_hour": [0] * 9 + [4.2] * 12 + [0] * 3},
        productivity=TYPICAL | {"patients_per_hour": 3},
        providers={"nurse": nurse},
        overtime="until-empty",
        plans={"current": plan(["09:00-18:00", "11:00-21:00", *more_shifts])},
    )


def tonight_of(data, now, absent=(), called=(), extended=()):
    first = next(iter(solved(data).values()))
    return as_it_is(Tonight(first.plan, first.recipe.department, now), absent, called, extended)

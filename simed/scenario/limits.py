"""Refuses a run that would not fit in memory or end in days, before it starts."""

from collections.abc import Mapping

from simed.errors import refusal
from simed.scenario.blocks import Simulation
from simed.scenario.solving.methods import Outline
from simed.scenario.solving.plans import Recipe

MAX_PATIENTS_PER_REPLICATION = 10_000_000
MAX_STEPS_PER_REPLICATION = 30_000_000
MAX_PATIENTS = 2_000_000_000
MAX_CELLS = 10_000
MAX_DAYS = 50_000_000
MAX_DRAWS_PER_REPLICATION = 100_000_000


def check_size(
    recipes: Mapping[str, Recipe], simulation: Simulation, outlines: Mapping[str, Outline]
) -> None:
    days = simulation.horizon.total_days
    runs = simulation.most_replications * len(outlines)
    departments = [recipe.department for recipe in recipes.values()]
    patients = max(each.arrivals_per_day() for each in departments) * days
    if not patients <= MAX_PATIENTS_PER_REPLICATION:
        raise refusal(
            "one replication would hold about {patients:.3g} patients; the limit is {limit:,}.",
            "Check the rates, or lower {key:simulation.days}.",
            patients=patients,
            limit=MAX_PATIENTS_PER_REPLICATION,
            at=("arrivals",),
        )
    steps = max(len(each.pathway) for each in departments)
    for amount, limit, unit in [
        (patients * steps, MAX_STEPS_PER_REPLICATION, "steps of patients in one replication"),
        (patients * runs, MAX_PATIENTS, "patients"),
        (days * runs, MAX_DAYS, "days"),
    ]:
        if amount > limit:
            raise refusal(
                "this would simulate about {amount:,.0f} {unit}; the limit is {limit:,}.",
                "Lower {key:simulation.days} or {key:simulation.replications}.",
                amount=amount,
                unit=unit,
                limit=limit,
                at=("simulation",),
            )
    for name, outline in outlines.items():
        model_of, roster = recipes[name].department.productivity_of, outline.roster or ()
        draws = sum(model_of(shift).pace(shift.hours).sum() + 20 for shift in roster) * days
        if draws > MAX_DRAWS_PER_REPLICATION:
            raise refusal(
                "these shifts could take about {draws:,.0f} patients in one replication; the "
                "limit is {limit:,}.",
                "Check the productivity, or lower {key:simulation.days}.",
                draws=draws,
                limit=MAX_DRAWS_PER_REPLICATION,
                at=("plans", name, "schedule"),
            )

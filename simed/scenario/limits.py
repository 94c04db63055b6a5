"""Refuses a run that would not fit in memory or end in days, before it starts."""

from collections.abc import Mapping

from simed.errors import InputError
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
    fewer = "Lower simulation.days or simulation.replications"
    if not patients <= MAX_PATIENTS_PER_REPLICATION:
        raise InputError(
            f"one replication would hold about {patients:.3g} patients; the limit is "
            f"{MAX_PATIENTS_PER_REPLICATION:,}. Check the rates, or lower simulation.days.",
            at=("arrivals",),
        )
    steps = max(len(each.pathway) for each in departments)
    for amount, limit, unit in [
        (patients * steps, MAX_STEPS_PER_REPLICATION, "steps of patients in one replication"),
        (patients * runs, MAX_PATIENTS, "patients"),
        (days * runs, MAX_DAYS, "days"),
    ]:
        if amount > limit:
            raise InputError(
                f"this would simulate about {amount:,.0f} {unit}; the limit is {limit:,}. {fewer}.",
                at=("simulation",),
            )
    for name, outline in outlines.items():
        model_of, roster = recipes[name].department.productivity_of, outline.roster or ()
        draws = sum(model_of(shift).pace(shift.hours).sum() + 20 for shift in roster) * days
        if draws > MAX_DRAWS_PER_REPLICATION:
            raise InputError(
                f"these shifts could take about {draws:,.0f} patients in one replication; the "
                f"limit is {MAX_DRAWS_PER_REPLICATION:,}. Check the productivity, or lower "
                "simulation.days.",
                at=("plans", name, "schedule"),
            )

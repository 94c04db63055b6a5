"""Where a plan's patients spend their time, and what they wait for, in plain words."""

from typing import TYPE_CHECKING, NamedTuple

from simed.prose import listed
from simed.results import wording
from simed.results.results import Results

if TYPE_CHECKING:
    import pandas as pd

_WORTH_NAMING = 0.02  # of the stay
_MOSTLY = 0.6  # of the wait


class Part(NamedTuple):
    """Of a stay."""

    name: str
    is_a_queue: bool


def has_a_pathway(results: Results) -> bool:
    return wording.is_measured(results.summary, wording.STAY)


def time_spent(steps: "pd.DataFrame", assessment: str) -> dict[Part, float]:
    """One plan's mean minutes in each queue and each step. They add up to the stay."""
    parts = {}
    for step in steps.fillna(0).itertuples():
        waits_for = (
            "a provider" if step.step == assessment else "a bed" if step.step == "bed" else None
        )
        queue = Part(f"waiting for {waits_for or step.step}", is_a_queue=True)
        parts[queue] = step.share * step.mean_wait_min
        parts[Part(f"in {step.step}", is_a_queue=False)] = step.share * step.mean_time_min
    return {part: minutes for part, minutes in parts.items() if minutes > 0}


def flow_sentences(results: Results, plan: str) -> list[str]:
    """None for a plan with no pathway."""
    figures, facts = wording.figures_of(results.summary)[plan], results.manifest.plans[plan]
    if wording.STAY not in figures or not (stay := figures[wording.STAY].mean) > 0:
        return []
    steps = results.steps[results.steps.plan == plan]
    parts = sorted(time_spent(steps, facts.assessment).items(), key=lambda part: -part[1])
    named = [f"{_duration(t)} {part.name}" for part, t in parts if t >= _WORTH_NAMING * stay]
    whole = "stay" if wording.has_a_stay(figures) else "wait"
    sentences = [f"Of a mean {whole} of {_duration(stay)}, patients spend {listed(named)}."]
    wait = figures[wording.WAIT].mean
    if wait >= 1:
        sentences.append(_what_they_wait_for(steps, facts.assessment, wait, facts.wait_for_beds))
    return sentences


def _what_they_wait_for(
    steps: "pd.DataFrame", assessment: str, wait: float, for_beds: float | None
) -> str:
    earlier = steps.iloc[: list(steps.step).index(assessment)].fillna(0)
    # A bed has a queue but takes no time itself, and is judged by `for_beds`.
    tasks = earlier[earlier.mean_time_min > 0]
    in_tasks = float((tasks.share * (tasks.mean_wait_min + tasks.mean_time_min)).sum()) / wait
    shares = {"beds": for_beds or 0.0, " and ".join(tasks.step): min(in_tasks, 1 - (for_beds or 0))}
    shares["providers"] = 1 - sum(shares.values())
    first, second = sorted(shares, key=lambda cause: -shares[cause])[:2]
    sentence = f"The wait of {_duration(wait)} is mostly for {first}"
    if shares[first] < _MOSTLY:
        sentence = f"The wait of {_duration(wait)} is partly for {first} and partly for {second}"
    if for_beds is None:
        return f"{sentence}."
    if for_beds < _WORTH_NAMING:
        return f"{sentence}: more beds would hardly shorten it."
    return (
        f"{sentence}: with a bed for everyone it would be about {_duration(wait * (1 - for_beds))}."
    )


def _duration(minutes: float) -> str:
    return f"{minutes:.0f} min" if minutes < 180 else f"{minutes / 60:.1f} h"

"""The example policies, with the building of their models, and QuantEcon's DiscreteDP."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse

import simed
from benchmarks.harness import (
    SCENARIOS,
    heading,
    in_new_process,
    median_seconds,
    row,
    side_by_side,
    timed,
)
from optimizers.policies import solvers
from optimizers.policies.model import Model, count_histories, leaving_chances
from simed.cache import forget
from simed.scenario.solving.methods import Context
from simed.toolkit import interval


class Example:
    def __init__(self, name: str) -> None:
        scenario = simed.load_scenario(SCENARIOS / f"{name}.yaml")
        plan, self.context = scenario.plans["flexible"], Context.of(scenario)
        self.roster, self.policy = plan.schedule.solve(self.context).answer, plan.policies[0]

    def model(self) -> Model:
        forget()
        return self.policy.model(self.roster, self.context.department)

    def from_nothing(self) -> Any:
        forget()
        return self.policy.solve(self.roster, self.context)

    def another_alpha(self) -> Any:
        policy = self.policy.model_copy(update={"alpha": 1.1 * self.policy.alpha})
        return policy.solve(self.roster, self.context)

    def at_cap(self, cap: int) -> solvers.Strategy:
        operators = solvers.Operators(self.model(), cap)
        return solvers.monotone_policy_iteration(operators, operators.queue_cost(0))


def as_discrete_dp(model: Model, cap: int) -> Any:
    """An extension model as sparse state-action pairs."""
    from quantecon.markov import DiscreteDP

    queue, hours, kinds = np.arange(cap + 1), model.dynamics.hours, model.dynamics.kinds
    leaving = leaving_chances(model.staying, cap)
    stay = sum(np.diag(chances[k:], -k) for k, chances in enumerate(leaving))
    sizes = [len(hour.paid) // each for hour, each in zip(hours, kinds, strict=True)]
    first, blocks, rewards, pairs = np.cumsum([0, *sizes]), [], [], []
    for h, hour in enumerate(hours):
        later = (h + 1) % len(hours)
        for pair, changes in enumerate(hour.changes):
            ends = np.clip(queue[:, None] + hour.lowest + np.arange(len(changes)), 0, cap)
            block = stay @ np.array([np.bincount(end, changes, cap + 1) for end in ends])
            block[block < 1e-13] = 0
            place = np.eye(1, first[-1], first[later] + pair % sizes[later])
            blocks.append(sparse.kron(sparse.csr_matrix(place), sparse.csr_matrix(block)))
            rewards.append(-queue - model.alpha * hour.paid[pair])
            pairs += [
                ((first[h] + pair // kinds[h]) * (cap + 1) + w, pair % kinds[h]) for w in queue
            ]
    transitions = sparse.vstack(blocks).tocsr()
    return DiscreteDP(np.concatenate(rewards), transitions, model.discount, *np.array(pairs).T)


def surge() -> tuple[float, float, int]:
    example = Example("surge")
    built, cap = example.model().dynamics, int(example.from_nothing().status.split()[-2])
    seconds = side_by_side([example.from_nothing, example.another_alpha])
    return *seconds, count_histories(built.kinds, built.depth) * (cap + 1)


def on_fourteen_shifts(replications: int, **plans: list[dict[str, Any]]) -> simed.Results:
    """The extension example's department, one shift short, with a plan for each set of policies."""
    blocks = {name: {"schedule": {"from": "fixed"}, "policies": own} for name, own in plans.items()}
    fixed = {"schedule": {"method": "local-search", "count": 14, "hours": 6}}
    overrides = {"plans": {"fixed": fixed, **blocks}, "simulation.replications": replications}
    return simed.evaluate(SCENARIOS / "extension.yaml", overrides=overrides)


def spent_of_a_budget() -> float:
    results = on_fourteen_shifts(400, budget=[{"method": "extension-mdp", "hours_per_day": 6}])
    return 2 * results.replications.query("plan == 'budget'").extensions_per_day.mean()


def gain_in_turn(extension: float, call: float, response_rate: float) -> float:
    extend = {"method": "extension-mdp", "alpha": extension}
    surge = {"method": "surge-mdp", "alpha": call, "shift_hours": 6, "response_rate": response_rate}
    results = on_fourteen_shifts(
        100, alone=[extend, surge], both=[extend, surge | {"in_turn": True}]
    )
    means = results.replications.groupby("plan").mean()
    cost = results.hourly.groupby("plan").waiting.sum()
    cost += extension * means.extensions_per_day + call * means.surge_shifts_per_day
    return 1 - cost["both"] / cost["alone"]


def on_a_card(name: str, policy: dict[str, Any]) -> str:
    """The minutes that the best policy saves and those that its card does, on the same patients."""
    own = {"best": policy, "card": policy | {"simplify": "card"}}
    scenario = simed.load_scenario(SCENARIOS / f"{name}.yaml")
    plans = {"current": scenario.as_written()["plans"]["current"]} | {
        plan: {"schedule": {"from": "current"}, "policies": [each]} for plan, each in own.items()
    }
    overrides = {"plans": plans, "simulation.replications": 200}
    if name == "calgary":
        overrides["productivity.other_lengths"] = "stretch"
    runs = simed.evaluate(scenario, overrides=overrides, engine="compiled").replications
    today, best, card = (runs[runs.plan == plan].set_index("replication") for plan in plans)
    gains = [
        f"{(today.mean_wait_min - each.mean_wait_min).mean():.1f} min for "
        f"{(each.physician_hours_per_day - today.physician_hours_per_day).mean():.2f} h"
        for each in (card, best)
    ]
    loss = interval((card.mean_wait_min - best.mean_wait_min).to_numpy())
    return f"{' against '.join(gains)}; it loses {loss.low:.1f} to {loss.high:.1f} min"


def main() -> None:
    heading("Policies")
    example = Example("extension")
    seconds = median_seconds(example.from_nothing)
    row("`extension-mdp`, with the choice of cap", f"{seconds:.2f} s", "1 s", seconds <= 1)
    problem = as_discrete_dp(example.model(), 100)
    peer = partial(problem.solve, "policy_iteration")
    ours = np.concatenate([actions.ravel() for actions in example.at_cap(100).actions])
    mine, theirs = side_by_side([partial(example.at_cap, 100), peer])
    same = np.array_equal(ours, peer().sigma)
    result = f"{mine:.3f} s against {theirs:.2f} s, {theirs / mine:.0f} times faster"
    row(
        "the same policy as DiscreteDP, at a cap of 100",
        result,
        "5 times",
        same and theirs >= 5 * mine,
    )
    (seconds, again, states), memory = in_new_process(surge)
    result, met = f"{seconds:.2f} s, {memory:.0f} MB", seconds <= 3 and memory <= 1000
    row(f"`surge-mdp`, {states:,} states", result, "3 s, 1 GB", met and states >= 620_000)
    row("`surge-mdp` again, for another alpha", f"{again:.2f} s")
    seconds, spent = timed(spent_of_a_budget)
    result = f"{spent:.2f} spent; {seconds:.0f} s with the run"
    row("`hours_per_day: 6`, on 400 fresh replications", result, "within 3%", abs(spent - 6) < 0.18)
    for alphas in [(8, 60, 0.3), (8, 30, 1.0), (20, 60, 0.5)]:
        name = "`in_turn`, alphas of {} and {}, response rate {}".format(*alphas)
        row(name, f"waiting plus cost {gain_in_turn(*alphas):.1%} less")
    call = {"method": "surge-mdp", "response_rate": 0.3}
    for name, policy in product(("calgary", "community"), (call, {"method": "extension-mdp"})):
        result = on_a_card(name, policy | {"hours_per_day": 6})
        row(f"`simplify: card` against the best `{policy['method']}`, on {name}", result)


if __name__ == "__main__":
    main()

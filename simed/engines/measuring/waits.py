"""The waits and stays of the patients who came in the measured days.

Whoever is still waiting when the run ends counts with their wait so far. Left out, they would
flatter the plan that failed to reach them.
"""

import math

from numpy import uint64 as index

from simed.engines.measuring.counts import LWBS, SEEN, UNSEEN, WAIT_STEP_MIN, WAIT_STEPS, Pass
from simed.engines.measuring.spread import spread_of
from simed.engines.ticks import HOUR, MINUTE
from simed.jit import piece


@piece
def count_waits(p: Pass) -> None:
    by_hour, by_class = p.counts.by_hour[p.row], p.counts.by_class[p.row]
    seen_by_wait, outcomes = p.counts.seen_by_wait[p.row], p.counts.outcomes[p.row]
    hour, hour_ends, stayed = index(0), (p.gauge.first_hour + 1) * HOUR, index(0)
    for patient in range(index(p.first), index(p.last)):
        arrival, seen_at = p.patients.arrival[patient], p.trace.seen_at[patient]
        deadline, group = p.patients.deadline[patient], p.patients.acuity[patient]
        while arrival >= hour_ends:
            hour = index(0 if hour + 1 == by_hour.shape[1] else hour + 1)
            hour_ends += HOUR
        wait = (min(seen_at, deadline, p.gauge.end) - arrival) / MINUTE
        by_hour[0, hour] += 1
        by_class[0, group] += 1
        if seen_at < math.inf:
            outcome = SEEN
            by_class[3, group] += wait <= p.gauge.target_min[group]
            seen_by_wait[index(min(math.ceil(wait / WAIT_STEP_MIN), WAIT_STEPS + 1))] += 1
        else:
            outcome = LWBS if deadline <= p.gauge.end else UNSEEN
            outcomes[outcome] += 1
        if outcome == LWBS:
            by_hour[1, hour] += 1
            by_class[1, group] += 1
        else:
            by_hour[2, hour] += wait
            by_class[2, group] += wait
            p.scratch.kept[stayed] = wait
            stayed += index(1)
        p.scratch.wait_min[patient], p.scratch.outcome[patient] = wait, outcome
    outcomes[SEEN] = p.last - p.first - outcomes[LWBS] - outcomes[UNSEEN]
    spread_of(p.scratch.kept[:stayed], p.scratch.near, p.scratch.in_bin, p.counts.waits[p.row])


@piece
def count_stays(p: Pass) -> None:
    """Those still there count with their stay so far, and as missing the target."""
    stayed, within = 0, 0
    for patient in range(index(p.first), index(p.last)):
        departed = p.trace.departed[patient]
        stay = (min(departed, p.gauge.end) - p.patients.arrival[patient]) / MINUTE
        p.scratch.stay_min[patient] = stay
        if p.scratch.outcome[patient] != LWBS:
            within += (stay <= p.gauge.stay_target_min) & (departed < math.inf)
            p.scratch.kept[stayed] = stay
            stayed += 1
    p.counts.overall[p.row].within_stay_target = within
    spread_of(p.scratch.kept[:stayed], p.scratch.near, p.scratch.in_bin, p.counts.stays[p.row])


@piece
def count_at_steps(p: Pass) -> None:
    totals, end = p.counts.at_steps[p.row], p.gauge.end
    for step in range(len(p.trace.joined)):
        joined, began, ended = p.trace.joined[step], p.trace.began[step], p.trace.ended[step]
        came, unfinished, queueing, in_step = 0, 0, 0.0, 0.0
        for patient in range(index(p.first), index(p.last)):
            if joined[patient] < math.inf and p.scratch.outcome[patient] != LWBS:
                came += 1
                unfinished += ended[patient] == math.inf
                queueing += min(began[patient], end) - joined[patient]
                in_step += min(ended[patient], end) - min(began[patient], end)
        totals[0, step], totals[1, step] = came, unfinished
        totals[2, step], totals[3, step] = queueing / MINUTE, in_step / MINUTE

"""The search for a better roster on the full simulation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import islice
from typing import NamedTuple

import numpy as np

from optimizers.staffing.choices.neighbours import QUICK, relocations, slides
from optimizers.staffing.choices.space import Choice, Space
from optimizers.staffing.choices.week import Days, Week
from optimizers.staffing.sampled.descent import Descent
from optimizers.staffing.sampled.enumeration import every_choice
from optimizers.staffing.sampled.local_search import PRICE_OF_A_GAP
from optimizers.staffing.sampled.mixes import Mixes
from optimizers.staffing.sampled.sample import Sample
from optimizers.staffing.simulated.scores import Score, Scorer
from optimizers.streams import OwnPurpose, stream
from simed.toolkit import Roster, working_time

_BATCH = 8  # fixed, so that the answer does not depend on the number of workers
_LEEWAY = 1.1  # on LWBS and added hours, where there is no roster of today's to hold them to


class Ending(Enum):
    EXACT = "exact"
    LOCAL_OPTIMUM = "local optimum"
    FEW_EDITS = "further edits gain little"
    EVALUATIONS_USED = "evaluations used"
    TIME_LIMIT = "time limit"
    NO_GAIN = "no gain on new draws"


class Found(NamedTuple):
    days: Days
    ending: Ending
    tried: int
    ruled_out: int = 0
    """Of all the rosters, where all were tried: those that gained only at too high a price."""


def starts_by_provider_type(sample: Sample, seed: int) -> list[Choice]:
    """A well-timed roster for each mix of types. One queue cannot tell which mix is best."""
    space, strict = sample.space, Descent(sample)
    lenient = Descent(sample, price_of_a_gap=PRICE_OF_A_GAP)
    timed = [
        strict.from_(lenient.from_(choice, QUICK), (*QUICK, relocations, slides))
        for choice in Mixes(sample).by_provider_type(stream(seed, 0, OwnPurpose.SEARCH, 3))
        if space.affords(choice)
    ]
    return list(filter(space.allows, timed))


@dataclass(frozen=True)
class SimulatedSearch:
    week: Week
    scorer: Scorer
    evaluations: int
    today: Roster = ()
    """The roster that is being changed, if the new one should lose no more patients than it."""
    deadline: float = math.inf

    def improve(self, starts: list[Days]) -> Found:
        """The first start is kept unless another roster beats it, on new draws too."""
        starts = list(dict.fromkeys(starts))
        rosters = list(map(self.week.roster, starts))
        scores = self.scorer.scores(rosters)
        space = self.week.spaces[0] if len(self.week.spaces) == 1 else None
        limits = self._limits(rosters, scores)
        if space and (few := self._few_rosters(space)):
            found = self._best_of_all(space, few, limits, starts[0])
        else:
            found = self._descend(dict(zip(starts, scores, strict=True)), limits)
        if (roster := self.week.roster(found.days)) == rosters[0] or found.ending is Ending.EXACT:
            return found
        if self.scorer.confirms(rosters[0], roster, at_no_price=rosters[0] == self.today):
            return found
        ending = found.ending if found.ending is Ending.TIME_LIMIT else Ending.NO_GAIN
        return Found(starts[0], ending, found.tried)

    def _limits(self, rosters: list[Roster], scores: list[Score]) -> Score:
        """The most LWBS and added hours that a roster may have."""
        if rosters[0] == self.today:
            return scores[0]
        known = scores + (self.scorer.scores([self.today]) if self.today else [])
        lwbs, hours = np.nan_to_num([(score.lwbs, score.added_hours) for score in known]).max(
            axis=0
        )
        return Score(
            scores[0].values, _LEEWAY * lwbs, _LEEWAY * hours, all(s.overloaded for s in scores)
        )

    def _few_rosters(self, space: Space) -> list[Choice]:
        """Each roster once, by the choice that makes it with the fewest moves."""
        choices = every_choice(space, 2 * self.evaluations)
        if choices is None:
            return []
        most_moves_first = choices[np.argsort(-space.moves(choices), kind="stable")].tolist()
        by_roster = {space.roster(choice): tuple(choice) for choice in most_moves_first}
        return list(by_roster.values()) if len(by_roster) <= self.evaluations else []

    def _best_of_all(
        self, space: Space, choices: list[Choice], limits: Score, first: Days
    ) -> Found:
        """Of those that the best does not clearly beat, the one with the fewest moves."""
        scores: list[Score] = []
        for done in range(0, len(choices), 2 * _BATCH):
            if working_time() > self.deadline:
                break
            self.scorer.context.report(done / len(choices), f"simulating {len(choices)} rosters")
            scores += self.scorer.scores(list(map(space.roster, choices[done : done + 2 * _BATCH])))
        ending = Ending.EXACT if len(scores) == len(choices) else Ending.TIME_LIMIT
        tried = zip(space.moves(np.array(choices)).tolist(), scores, choices, strict=False)
        if not (fit := [each for each in tried if each[1].keeps_within(limits)]):
            return Found(first, ending, len(scores))
        best = min((score for _, score, _ in fit), key=lambda score: score.mean)
        as_good = [(n, score.mean, choice) for n, score, choice in fit if not best.beats(score)]
        return Found(
            (min(as_good)[2],), ending, len(scores), sum(s.mean < best.mean for s in scores)
        )

    def _descend(self, starts: dict[Days, Score], limits: Score) -> Found:
        context, week = self.scorer.context, self.week
        rng = stream(context.seed, 0, OwnPurpose.SEARCH, 2)
        (days, best), tried, scored = next(iter(starts.items())), set(starts), starts

        def untried() -> Iterator[Days]:
            nearby = list(week.neighbours(days))
            for other in (nearby[i] for i in rng.permutation(len(nearby))):
                if other not in tried and not week.shortfall(other):
                    tried.add(other)
                    yield other

        while True:
            better = [
                each
                for each in scored.items()
                if each[1].keeps_within(limits) and each[1].beats(best)
            ]
            days, best = min(better, key=lambda each: each[1].mean, default=(days, best))
            status = f"{self.scorer.metric} {abs(best.mean):.4g}"
            context.report(len(tried) / max(1, self.evaluations), status)
            if (left := self.evaluations + 1 - len(tried)) <= 0:
                return Found(days, Ending.EVALUATIONS_USED, len(tried))
            if working_time() > self.deadline:
                return Found(days, Ending.TIME_LIMIT, len(tried))
            if not (batch := list(islice(untried(), min(_BATCH, left)))):
                return Found(days, Ending.LOCAL_OPTIMUM, len(tried))
            scores = self.scorer.scores(list(map(week.roster, batch)))
            scored = dict(zip(batch, scores, strict=True))

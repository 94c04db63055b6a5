"""A weekly roster improved one edit at a time. The sampled queue proposes each."""

import math
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from optimizers.staffing.choices.edits import Edits
from optimizers.staffing.choices.space import Choice
from optimizers.staffing.sampled.likely_edits import Edit, LikelyEdits, most_promising_first
from optimizers.staffing.sampled.sample import Sample
from optimizers.staffing.sampled.sampling import Sampling, draw_sample
from optimizers.staffing.simulated.scores import Score, Scorer
from optimizers.staffing.simulated.search import Ending
from simed.toolkit import Roster, working_time

WORTH_SAYING = 0.5  # of the first edit's gain, for a further one
_SAMPLING = Sampling(paths=64, days=28)
_FEWEST_AT_ONCE, _MOST_AT_ONCE = 8, 32


class Edited(NamedTuple):
    roster: Roster
    score: Score
    ending: Ending
    passed_over: tuple[Roster, float] | None = None
    """The roster of one more edit and its gain, if that was clear but too small."""


@dataclass
class Editor:
    scorer: Scorer
    evaluations: int
    """Those that are left."""
    max_moves: int | None = None
    """On each day. Unless `trades` is given, a shift that comes or goes counts as one."""
    trades: int | None = None
    deadline: float = math.inf
    _at_once: int = field(init=False)

    def __post_init__(self) -> None:
        rounds = 1 if (self.max_moves, self.trades) == (0, 1) else 3
        self._at_once = min(max(self.evaluations // rounds, _FEWEST_AT_ONCE), _MOST_AT_ONCE)

    def improve(self, edits: Edits, start: Score, to_match: Score | None = None) -> Edited:
        """With no limit on moves or trades, it makes only edits that are worth saying, or that it
        needs to do as well as the roster whose score is `to_match`."""
        context, space = self.scorer.context, edits.space
        sample = draw_sample(context.department, space, _SAMPLING, context.seed)
        choice, score, trades, least_gain = space.unchanged, start, 0, 0.0
        while self.evaluations > 0 and working_time() <= self.deadline:
            context.report(0.5, f"{self.scorer.metric} {abs(score.mean):.4g}")
            tried = self._shortlist(edits, sample, choice, may_trade=trades != self.trades)
            self.evaluations -= len(tried)
            scores = self.scorer.scores([space.roster(edit.choice) for edit in tried])
            better = [
                (edit, own)
                for edit, own in zip(tried, scores, strict=True)
                if own.keeps_within(start) and own.beats(score)
            ]
            if not better:
                return Edited(space.roster(choice), score, Ending.LOCAL_OPTIMUM)
            edit, own = max(better, key=lambda e: e[0].plainness * (score.mean - e[1].mean))
            gain = score.mean - own.mean
            if gain < least_gain and not (to_match and to_match.beats(score)):
                passed_over = space.roster(edit.choice), gain
                return Edited(space.roster(choice), score, Ending.FEW_EDITS, passed_over)
            if self.max_moves is None and self.trades is None:
                least_gain = least_gain or WORTH_SAYING * gain
            choice, score, trades = edit.choice, own, trades + edit.is_a_trade
        ending = Ending.TIME_LIMIT if self.evaluations > 0 else Ending.EVALUATIONS_USED
        return Edited(space.roster(choice), score, ending)

    def _shortlist(
        self, edits: Edits, sample: Sample, choice: Choice, *, may_trade: bool
    ) -> list[Edit]:
        likely = LikelyEdits(edits, sample, choice)
        found = [*likely.moves(), *(likely.trades() if may_trade else ())]
        if found and self.max_moves is not None:
            moved, traded = edits.changes_by_day(np.array([edit.choice for edit in found]))
            counted = (moved + traded * (self.trades is None)).max(axis=1)
            found = [edit for edit, n in zip(found, counted, strict=True) if n <= self.max_moves]
        return list(islice(most_promising_first(found), min(self._at_once, self.evaluations)))

"""Which edits of a weekly roster the sampled queue expects to gain most."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from optimizers.arrays import Floats
from optimizers.staffing.choices.edits import Edits, Variants
from optimizers.staffing.choices.space import Choice, Choices
from optimizers.staffing.sampled.sample import Sample
from simed import Shift
from simed.toolkit import EVERY_DAY

_STARTS_KEPT, _ADDITIONS_FOR_A_DROP = 2, 3
_LONGER_TO_SAY = 0.85
_SOON_SAID = (EVERY_DAY, EVERY_DAY[:5])


class Edit(NamedTuple):
    gain: float
    """On the sampled queue."""
    choice: Choice
    shift: Shift
    """The one that is moved, dropped or added, on the days of the edit."""
    added: Shift | None = None
    """In a trade, the kind of shift that takes its place."""

    @property
    def is_a_trade(self) -> bool:
        return self.added is not None

    @property
    def plainness(self) -> float:
        """A factor on its gain, so that one which takes longer to say must gain more."""
        days = [shift.days for shift in (self.shift, self.added) if shift]
        has_odd_days = any(len(own) > 2 and own not in _SOON_SAID for own in days)
        return _LONGER_TO_SAY ** (self.is_a_trade + has_odd_days)


class LikelyEdits:
    """Those that can be made to one `choice`."""

    def __init__(self, edits: Edits, sample: Sample, choice: Choice) -> None:
        self._edits, self._sample, self._choice = edits, sample, choice
        self._net, self._now = sample.net(choice), sample.objective(choice)

    def moves(self) -> list[Edit]:
        return self._at_their_best_starts(self._edits.moves(self._choice))

    def trades(self) -> list[Edit]:
        """A drop and an addition fall on different days, so their gains nearly add up. That pairs
        them, and each pair is then tried whole."""
        drops = self._at_their_best_starts(self._edits.drops(self._choice))
        additions = self._at_their_best_starts(self._edits.additions(self._choice))
        additions.sort(key=lambda each: -each.gain)
        shifts, rosters, now = [], [], np.array(self._choice)
        for drop in drops:
            paid_for = [each for each in additions if _pays_for(drop.shift, each.shift)]
            for addition in paid_for[:_ADDITIONS_FOR_A_DROP]:
                shifts.append((drop.shift, addition.shift))
                rosters.append(np.where(addition.choice != now, addition.choice, drop.choice))
        choices = np.reshape(rosters, (-1, len(now))).astype(np.int64)
        found = zip(self._gains(choices).tolist(), choices.tolist(), shifts, strict=True)
        return [Edit(gain, tuple(choice), *pair) for gain, choice, pair in found]

    def _at_their_best_starts(self, variants: Iterable[Variants]) -> list[Edit]:
        if not (variants := [each for each in variants if len(each.choices)]):
            return []
        gains = self._gains(np.vstack([each.choices for each in variants]))
        ends = np.cumsum([len(each.choices) for each in variants])
        return [
            Edit(float(own[place]), tuple(choices[place].tolist()), shift)
            for (shift, choices), own in zip(variants, np.split(gains, ends[:-1]), strict=True)
            for place in np.argsort(-own, kind="stable")[:_STARTS_KEPT]
            if np.isfinite(own[place])
        ]

    def _gains(self, choices: Choices) -> Floats:
        """One that is not allowed gains minus infinity."""
        gains, allowed = np.full(len(choices), -np.inf), self._edits.allow(choices)
        if allowed.any():
            values = self._sample.objectives(choices[allowed], self._choice, self._net)
            gains[allowed] = self._now - values
        return gains


def _pays_for(dropped: Shift, added: Shift) -> bool:
    return (
        dropped.provider == added.provider
        and added.hours * len(added.days) <= dropped.hours * len(dropped.days) + 1e-9
        and set(dropped.days).isdisjoint(added.days)
    )


def most_promising_first(edits: Iterable[Edit]) -> Iterator[Edit]:
    """Those that gain. One queue may misjudge a type of provider or a shift, so moves and trades
    of each type take turns, and each shift's best comes early."""
    best_first: dict[tuple[bool, str], list[Edit]] = defaultdict(list)
    best_of_each: dict[tuple[bool, str], dict[str, Edit]] = defaultdict(dict)
    gaining = (each for each in edits if each.gain > 0)
    for edit in sorted(gaining, key=lambda each: -each.gain * each.plainness):
        best_first[edit.is_a_trade, edit.shift.provider].append(edit)
        best_of_each[edit.is_a_trade, edit.shift.provider].setdefault(edit.shift.span, edit)
    queues = [*best_first.values(), *(each.values() for each in best_of_each.values())]
    return iter(dict.fromkeys(filter(None, chain.from_iterable(zip_longest(*queues)))))

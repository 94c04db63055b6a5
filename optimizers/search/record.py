"""The stored Optuna study. A trial enters it only when finished, so none is ever left running."""

import json
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import optuna
from optuna.distributions import BaseDistribution
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend
from sqlalchemy.exc import SQLAlchemyError

from optimizers.search.refining import Params
from simed.errors import InputError
from simed.planning.searches import SearchContext, SearchMethod, Trial

JOURNAL = "optuna.journal"


class Record:
    def __init__(
        self,
        search: SearchMethod,
        url: str | None,
        distributions: dict[str, BaseDistribution],
        context: SearchContext,
    ) -> None:
        self._minimize, self._distributions = search.minimize, distributions
        try:
            self._study = optuna.create_study(
                storage=url or _journal(context.folder / JOURNAL),
                study_name=context.name,
                directions=["minimize"] * len(search.minimize),
                load_if_exists=True,
            )
        except (ImportError, SQLAlchemyError) as error:
            raise InputError(
                f"cannot open this database ({str(error).splitlines()[0]}). Give a URL such as "
                "sqlite:///trials.db and install its driver, or remove the key.",
                at=("search", "storage"),
            ) from None

    def finished(self) -> Iterator[tuple[Params, Trial]]:
        for stored in self._study.get_trials(states=[optuna.trial.TrialState.COMPLETE]):
            yield stored.params, Trial(*json.loads(stored.user_attrs["simed"]))

    def add(self, params: Params, trial: Trial) -> None:
        scores = (trial.metrics.get(metric, math.nan) for metric in self._minimize)
        self._study.add_trial(
            optuna.trial.create_trial(
                params=params,
                distributions=self._distributions,
                values=[math.inf if math.isnan(score) else score for score in scores],
                user_attrs={"simed": json.dumps(trial)},
            )
        )


class _NoLock:
    """The results folder is locked already, and Optuna's own lock would outlive a kill."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass


def _journal(path: Path) -> JournalStorage:
    if path.exists():
        with path.open("r+b") as file:  # a kill may have cut the last line short
            file.truncate(file.read().rfind(b"\n") + 1)
    lock: Any = _NoLock()
    return JournalStorage(JournalFileBackend(str(path), lock_obj=lock))


@contextmanager
def quietly() -> Iterator[None]:
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)
            warnings.filterwarnings(
                "ignore", "The distribution is specified by"
            )  # a step that falls short
            yield
    finally:
        optuna.logging.set_verbosity(before)

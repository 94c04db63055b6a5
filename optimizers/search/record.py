"""The stored Optuna study. A trial enters it only when finished, so none is ever left running."""

import json
import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import optuna
from optuna.distributions import BaseDistribution
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend

from optimizers.search.refining import Params
from simed import InputError, SearchContext, SearchMethod, Trial
from simed.toolkit import sign_of, without_password

JOURNAL = "optuna.journal"


class Record:
    def __init__(
        self,
        search: SearchMethod,
        url: str | None,
        distributions: dict[str, BaseDistribution],
        context: SearchContext,
    ) -> None:
        self._minimize, self._distributions, self._url = search.minimize, distributions, url
        with self._explaining("open"):
            storage = optuna.storages.get_storage(url or _journal(context.folder / JOURNAL))
            if context.afresh and context.name in optuna.get_all_study_names(storage):
                optuna.delete_study(study_name=context.name, storage=storage)
            self._study = optuna.create_study(
                storage=storage,
                study_name=context.name,
                directions=["minimize" if sign_of(m) > 0 else "maximize" for m in search.minimize],
                load_if_exists=True,
            )

    def finished(self) -> Iterator[tuple[Params, Trial]]:
        with self._explaining("read"):
            trials = self._study.get_trials(states=[optuna.trial.TrialState.COMPLETE])
        for stored in trials:
            yield stored.params, Trial(*json.loads(stored.user_attrs["simed"]))

    def add(self, params: Params, trial: Trial) -> None:
        scores = [trial.metrics.get(metric, math.nan) for metric in self._minimize]
        finished = optuna.trial.create_trial(
            params=params,
            distributions=self._distributions,
            values=[
                sign_of(m) * math.inf if math.isnan(v) else v
                for m, v in zip(self._minimize, scores, strict=True)
            ],
            user_attrs={"simed": trial.as_json()},
        )
        with self._explaining("write to"):
            self._study.add_trial(finished)

    @contextmanager
    def _explaining(self, action: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # each database's driver has errors of its own
            if not self._url:
                raise
            reason = str(error).partition("\n")[0]
            if without_password(self._url) != self._url:  # a driver may quote any piece of it
                reason = type(error).__name__
            raise InputError(
                f"cannot {action} the database {without_password(self._url)} ({reason}). Give a "
                "URL such as sqlite:///trials.db and install its driver, or remove the key.",
                at=("search", "storage"),
            ) from None


class _NoLock:
    """The results folder is locked already, and Optuna's own lock would outlive a kill."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass


def _journal(path: Path) -> JournalStorage:
    """Of its whole lines, as a kill may have cut the last. One that is damaged is begun again."""
    lock: Any = _NoLock()
    backend = JournalFileBackend(str(path), lock_obj=lock)
    raw = path.read_bytes()
    os.truncate(path, whole := raw.rfind(b"\n") + 1)
    try:
        for line in raw[:whole].splitlines():
            json.loads(line)  # Optuna would pass over a bad last line, until another followed it
        return JournalStorage(backend)
    except Exception:
        os.truncate(path, 0)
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

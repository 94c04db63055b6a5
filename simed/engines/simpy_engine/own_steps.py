"""Steps that a user wrote: measuring their queues, and naming one that fails or never ends."""

import ctypes
import inspect
import math
import sys
import threading
import traceback
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import TYPE_CHECKING, Any

import numpy as np
from simpy.resources.base import Get, Put
from simpy.resources.resource import Request

from simed.engines.choice import is_built_in
from simed.engines.simpy_engine.queues import OutOfPatience
from simed.engines.ticks import HOUR
from simed.errors import InputError
from simed.model.running import Patient
from simed.model.step import Process, Visit

if TYPE_CHECKING:
    from simed.engines.simpy_engine.ed import ED

MOST_EVENTS_IN_A_VISIT = 100_000
MOST_SECONDS_AT_ONE_INSTANT = 30.0
_NEVER_ENDS = "it never ends"


class _Stuck(Exception):
    def __str__(self) -> str:
        return f"{_NEVER_ENDS}, as the clock has stopped. Look for a loop in which no time passes"


class OwnStep:
    """Runs a step, and watches the events that it yields for SimPy's own requests."""

    def __init__(self, ed: "ED", place: int) -> None:
        self._ed, self._place = ed, place
        self.step, self.name = ed.setup.steps[place], ed.setup.step_names[place]
        self._visit: Visit
        self._held: dict[Request, float] = {}  # since when
        self._time_in_use: Counter[Any] = Counter()  # by resource
        self._patients_begun = self._patients_done = 0

    def build(self, rng: np.random.Generator) -> Visit:
        self._visit = self.step.build(self._ed, rng)
        if not callable(self._visit):
            raise TypeError("`build` must return a function that takes a patient")
        return self._watched_visit

    def _watched_visit(self, patient: Patient) -> Process:
        ed, place = self._ed, (self._place, patient.id)
        events = self._visit(patient)
        if not inspect.isgenerator(events):
            raise TypeError("the function that `build` returns must `yield` SimPy events")
        self._patients_begun += 1
        joined, queueing = ed.env.now, 0.0
        requests: list[Request] = []
        resume: Any = events.send
        outcome = None
        for _ in range(MOST_EVENTS_IN_A_VISIT):
            try:
                event = resume(outcome)
            except (StopIteration, OutOfPatience) as ending:
                self._patients_done += 1
                if isinstance(ending, OutOfPatience):
                    raise
                return
            finally:
                requests = self._still_held(requests)
            if not hasattr(event, "callbacks"):
                raise TypeError(
                    f"it yielded {event!r}. Yield events, such as ed.timeout(minutes=5)"
                )
            asked_at, queues = ed.env.now, isinstance(event, Put | Get)
            if queues:
                patient.queued, ed.trace.began[place] = True, math.inf
            try:
                resume, outcome = events.send, (yield event)
            except Exception as error:  # a failed event or an interrupt is the step's to handle
                resume, outcome = events.throw, error
            if queues:  # as if all the queueing came first
                queueing += ed.env.now - asked_at
                ed.trace.began[place] = joined + queueing
            if isinstance(event, Request) and event.triggered:
                self._held[event] = ed.env.now
                requests.append(event)
            self._refuse_an_endless_visit(joined + queueing)
        raise RuntimeError(
            f"{_NEVER_ENDS}: one patient has waited for {MOST_EVENTS_IN_A_VISIT:,} events"
        )

    def _refuse_an_endless_visit(self, began: float) -> None:
        days = self._ed.setup.horizon.drain_days
        if self._ed.env.now - began > 24 * HOUR * days and not self._patients_done:
            raise RuntimeError(f"{_NEVER_ENDS}: after {days} days no patient has come out of it")

    def _still_held(self, requests: list[Request]) -> list[Request]:
        for request in requests:
            if request not in request.resource.users:
                self._count_the_use_of(request)
        return [request for request in requests if request in self._held]

    def _count_the_use_of(self, request: Request) -> None:
        timetable = self._ed.setup.timetable
        since = max(self._held.pop(request), timetable.measured_from * HOUR)
        until = min(self._ed.env.now, timetable.measured_until * HOUR)
        self._time_in_use[request.resource] += max(0, round(until - since))

    def record(self) -> None:
        """When the run stops."""
        ed = self._ed
        if self._patients_begun and not self._patients_done:
            raise RuntimeError(f"{_NEVER_ENDS}: no patient came out of it")
        for request in list(self._held):
            self._count_the_use_of(request)
        measured = 24 * HOUR * ed.setup.horizon.days
        shares = [time / measured / each.capacity for each, time in self._time_in_use.items()]
        ed.trace.in_use[self._place] = max(shares, default=math.nan)

    def wrote(self, frame: FrameType) -> bool:
        """Whether a frame is of this step's code. Two steps of one class may both answer yes."""
        prefix = type(self.step).build.__qualname__.removesuffix("build")
        is_another = frame.f_locals.get("self", self.step) is not self.step
        return frame.f_code.co_qualname.startswith(prefix) and not is_another


@contextmanager
def naming_the_step_at_fault(ed: "ED") -> Iterator[None]:
    """Turn an error in a user's step into an InputError that names it. The cause stays attached."""
    if all(map(is_built_in, ed.setup.steps)):
        yield
        return
    try:
        with _stopping_if_the_clock_does(ed):
            yield
    except Exception as error:
        cause: BaseException = error
        while type(cause.__cause__) is type(cause) and cause.__cause__:
            cause = cause.__cause__  # SimPy raises copies
        places = list(traceback.walk_tb(cause.__traceback__))
        running = [frame.f_locals.get("self") for frame, _ in places]
        at_fault = (
            [own for own in ed.own_steps if any(own is each for each in running)]
            or [own for own in ed.own_steps if any(own.wrote(frame) for frame, _ in places)]
            or (ed.own_steps if isinstance(cause, _Stuck) else [])
        )
        if not at_fault:
            raise
        names = " or ".join(f"'{own.name}'" for own in at_fault)
        lines = [
            f" at line {n} of {f.f_code.co_filename}" for f, n in places if at_fault[0].wrote(f)
        ]
        raise InputError(
            f"the step {names} failed{''.join(lines[-1:])} ({type(cause).__name__}: {cause}). "
            "Mend its code."
        ) from cause


@contextmanager
def _stopping_if_the_clock_does(ed: "ED") -> Iterator[None]:
    """A loop that never yields can be broken only from another thread."""
    done, running = threading.Event(), threading.get_ident()
    built_at = ed.env.now  # `build` may take as long as it likes

    def watch() -> None:
        before = built_at
        while not done.wait(MOST_SECONDS_AT_ONE_INSTANT / 2):
            if ed.env.now == before and before > built_at:
                raise_there = ctypes.pythonapi.PyThreadState_SetAsyncExc
                raise_there(ctypes.c_ulong(running), ctypes.py_object(_Stuck))
                return
            before = ed.env.now

    if sys.gettrace() is None:  # a debugger may stop the clock for as long as it likes
        threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()

"""The processes that do the work, so that the server always answers."""

import asyncio
import json
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import psutil

from simed.app.calls import Outcome, problem
from simed.progress import COMPILING

_SECONDS_TO_STOP = 3
# joblib's tracker would report all that it tidies after a process that was ended on purpose.
_QUIET = {"PYTHONWARNINGS": "ignore:resource_tracker,ignore:A worker stopped"}
_LOST = "The work stopped, perhaps for lack of memory. Try it again."


class ChildProcess:
    """It makes one call at a time, and starts when first called."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._child: subprocess.Popen[bytes] | None = None
        self.progress: list[Any] | None = None
        """The present task, the share done and a status."""

    async def call(self, name: str, arguments: dict[str, Any]) -> Outcome:
        if self._child is None or self._child.poll() is not None:
            self.end()
            command = [sys.executable, "-P", "-m", "simed.app.child"]
            self._child = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | _QUIET
            )
        child = self._child
        self._send({"name": name, "folder": str(self._folder), "arguments": arguments})
        outcome = await asyncio.to_thread(self._outcome_from, child)
        self.progress = None
        return outcome or (problem(_LOST) if child is self._child else {"dropped": True})

    def ask_to_stop(self) -> None:
        self._send({})

    def end(self) -> None:
        """With all that it started."""
        child, self._child = self._child, None
        if child is None:
            return
        family = []
        with suppress(psutil.Error):
            family = psutil.Process(child.pid).children(recursive=True)
        child.kill()
        for each in family:
            with suppress(psutil.Error):
                # It stays to remove the others' semaphores, and then ends by itself.
                if "resource_tracker" not in " ".join(each.cmdline()):
                    each.kill()
        child.wait()
        if child.stdin:
            with suppress(OSError):
                child.stdin.close()

    def _send(self, message: dict[str, Any]) -> None:
        if self._child and self._child.stdin:
            with suppress(OSError):  # it has died, which the reader will find
                self._child.stdin.write(json.dumps(message).encode() + b"\n")
                self._child.stdin.flush()

    def _outcome_from(self, child: subprocess.Popen[bytes]) -> Outcome | None:
        for line in child.stdout or ():
            if not line.endswith(b"\n"):
                break
            if "progress" not in (message := json.loads(line)):
                return message
            self.progress = message["progress"] if message["progress"][1] < 1 else None
        return None


class Helper:
    """Takes calls in turn. One with a `topic` drops any earlier one on that topic."""

    def __init__(self, folder: Path) -> None:
        self.process = ChildProcess(folder)
        self._turn = asyncio.Lock()
        self._newest: dict[str, object] = {}
        self._running: object = None
        self._is_closed = False

    async def call(self, name: str, arguments: dict[str, Any], topic: str = "") -> Outcome:
        ticket = object()
        if topic:
            if (older := self._newest.get(topic)) is not None and older is self._running:
                self.process.ask_to_stop()
                self._end_if_it_goes_on(older)
            self._newest[topic] = ticket
        async with self._turn:
            if self._is_closed or (topic and self._newest.get(topic) is not ticket):
                return {"dropped": True}
            self._running = ticket
            try:
                return await self.process.call(name, arguments)
            finally:
                self._running = None
                if self._newest.get(topic) is ticket:
                    del self._newest[topic]

    def close(self) -> None:
        self._is_closed = True
        self.process.end()

    def _end_if_it_goes_on(self, ticket: object) -> None:
        def check() -> None:
            if self._running is not ticket:
                return
            if self.process.progress and self.process.progress[0] == COMPILING:
                self._end_if_it_goes_on(ticket)  # the next call would only begin that again
            else:
                self.process.end()

        asyncio.get_running_loop().call_later(_SECONDS_TO_STOP, check)


class Jobs:
    """One long job at a time. Every tab can watch it, and it outlives a reload."""

    def __init__(self, folder: Path) -> None:
        self._process = ChildProcess(folder)
        self._numbers = count(1)
        self._latest: dict[str, Any] | None = None
        self._task: asyncio.Task[None] | None = None

    @property
    def running(self) -> str | None:
        """Its name."""
        return self._latest["name"] if self._latest and not self._latest["outcome"] else None

    def state(self) -> dict[str, Any] | None:
        """Of the latest job: its `number`, `name`, `department`, `progress` and `outcome`."""
        return self._latest and self._latest | {"progress": self._process.progress}

    def start(
        self, name: str, arguments: dict[str, Any], on_success: Callable[[], None]
    ) -> Outcome:
        if self.running:
            return problem("Another long job is running. Wait for it, or cancel it.")
        job = {"number": next(self._numbers), "name": name, "outcome": None}
        job["department"] = arguments.get("department")

        async def work() -> None:
            outcome = await self._process.call(name, arguments)
            self._process.end()  # which gives its memory back
            if "answer" in outcome:
                on_success()
            job["outcome"] = outcome

        self._latest, self._task = job, asyncio.create_task(work())
        return {"answer": job}

    async def cancel(self) -> None:
        await asyncio.sleep(0)  # a job that has just been started gets its process
        self._process.end()
        if self._task:
            await self._task

"""The program of a process that works for the server. Both ways, a message is a line of JSON."""

import gc
import json
import os
import queue
import signal
import sys
import threading
from pathlib import Path
from typing import Any

from simed.app.calls import outcome_of
from simed.progress import COMPILING


class _Dropped(BaseException):
    """The answer is no longer wanted. No `except Exception` on the way may catch this."""


def main() -> None:
    gc.set_threshold(100_000)  # as the command line does, to start sooner
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which ends this
    # What a library prints must not pass for a message.
    messages = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="utf-8")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # Nor may a process that this one starts read, or hold on to, the server's requests.
    lines = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    requests: queue.Queue[dict[str, Any]] = queue.Queue()
    is_dropped, sending = threading.Event(), threading.Lock()

    def listen() -> None:
        for line in lines:
            if request := json.loads(line):
                is_dropped.clear()
                requests.put(request)
            else:
                is_dropped.set()
        os._exit(0)  # the server has gone

    def send(message: dict[str, Any]) -> None:
        with sending:
            print(json.dumps(message), file=messages, flush=True)

    def progress(task: str, done: float, status: str) -> None:
        send({"progress": [task, done, status]})
        is_in_charge = threading.current_thread() is threading.main_thread()
        if is_dropped.is_set() and is_in_charge and task != COMPILING:
            raise _Dropped

    threading.Thread(target=listen, daemon=True).start()
    while request := requests.get():
        try:
            send(
                outcome_of(request["name"], Path(request["folder"]), request["arguments"], progress)
            )
        except _Dropped:
            send({"dropped": True})


if __name__ == "__main__":
    main()

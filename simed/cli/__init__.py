"""The command line. It only parses, calls and prints."""

import atexit
import gc
import io
import os
import signal
import sys
import warnings
from contextlib import suppress

import simed


def main() -> None:
    # The libraries' million objects live to the end. At its usual pace, Python's collector would
    # spend most of a second looking through them, while they load and again at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    from simed.cli.app import app

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # redirected on Windows, it has a code page
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, lambda *_: _stop("Stopped.", 143))  # so that drafts are removed
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # by nohup
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    warnings.filterwarnings("ignore", module="joblib")  # it notes the tasks that a stop cancels
    try:
        app(prog_name="simed")
    except ValueError as error:
        if not isinstance(error, simed.InputError):  # looked up late, so that --help stays quick
            raise
        _stop(f"error: {error}", 2)
    except KeyboardInterrupt:
        _stop("Interrupted.", 130)
    except ChildProcessError as error:
        _stop(f"error: {error}", 1)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        reason = os.strerror(error.errno) if error.errno else error
        _stop(f"error: {where}{reason}. Check the disk and the folder, then run it again.", 1)


def _stop(message: str, status: int) -> None:
    with suppress(OSError):  # the terminal may have closed
        print(message, file=sys.stderr)
    sys.exit(status)

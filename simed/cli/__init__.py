"""The command line. It only parses, calls and prints."""

import os
import sys

from simed.errors import InputError


def main() -> None:
    from simed.cli.app import app

    try:
        app(prog_name="simed")
    except InputError as error:
        _stop(f"error: {error}", 2)
    except KeyboardInterrupt:
        _stop("Interrupted.", 130)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        reason = os.strerror(error.errno) if error.errno else error
        _stop(f"error: {where}{reason}. Check the disk and the folder, then run it again.", 1)


def _stop(message: str, status: int) -> None:
    print(message, file=sys.stderr)
    sys.exit(status)

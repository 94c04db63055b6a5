"""Starts the app on this machine's loopback address."""

import ctypes
import os
import secrets
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout

import simed
from simed.app.guard import Guard
from simed.app.site import Site
from simed.errors import refusal

_LOOPBACK = "127.0.0.1"


class _Server(uvicorn.Server):
    """It stops the site before it waits for open requests, which a lifespan would do after."""

    def __init__(self, config: uvicorn.Config, site: Site) -> None:
        super().__init__(config)
        self._site = site

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._site.start()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await self._site.stop()
        await super().shutdown(sockets)


def serve(folder: Path, port: int, *, browser: bool, announce: Callable[[str], None]) -> None:
    """Until interrupted. A `port` of 0 takes any that is free. `announce` is given the link."""
    workspace = simed.Workspace(folder)
    lock = FileLock(workspace.folder / ".simed" / "app.lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise simed.InputError(
            f"simed app is already running on {folder}. Use the link that it printed, or stop it."
        ) from None
    with ExitStack() as stack:
        stack.callback(lock.release)
        listener = stack.enter_context(_listening(port))
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        link = f"http://{_LOOPBACK}:{port}/{token}/"
        site = Site(workspace)
        stack.enter_context(_at_the_end(site.uploads.remove_all))
        config = uvicorn.Config(
            Guard(site.under(token), token, port),
            lifespan="off",
            log_level="error",
            access_log=False,  # it would hold the token
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        announce(link)
        if browser:
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
        _Server(config, site).run([listener])


@contextmanager
def _at_the_end(tidy: Callable[[], None]) -> Iterator[None]:
    """Also when Windows closes the console, which ends the process as soon as it has been told."""
    if sys.platform == "win32":

        def on_event(event: int) -> bool:
            if event != 0:  # Ctrl-C, after which the block ends as usual
                tidy()
            return False

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_event)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        tidy()
        if sys.platform == "win32":
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except (OSError, OverflowError) as error:
        reason = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        says, mend = (
            "port {port} cannot be used ({reason}).",
            "Leave out {--port} to take any free one.",
        )
        raise refusal(says, mend, port=port, reason=str(reason)) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener

"""A real server on loopback, and a mouse for its page."""

import http.client
import json
import subprocess
from contextlib import suppress
from urllib.parse import urlsplit

import psutil

from tests.support import command


class Server:
    def __init__(self, folder, *flags):
        self.folder = folder
        line = command("app", folder, "--no-browser", *flags)
        self.process = psutil.Popen(line, stdout=subprocess.PIPE, text=True)
        self.link = self.process.stdout.readline().split()[1]
        self.port, self.token = urlsplit(self.link).port, urlsplit(self.link).path.strip("/")

    def connection(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)

    def request(self, path, method="GET", body=None, headers=None, *, with_token=True):
        connection = self.connection()
        connection.request(method, f"/{self.token}" * with_token + path, body, headers or {})
        return connection.getresponse()

    def call(self, name, **arguments):
        return json.load(self.request(f"/call/{name}", "POST", json.dumps(arguments)))

    def uploads(self):
        return list((self.folder / ".simed" / "uploads").glob("*"))

    def stop(self):
        with suppress(psutil.Error):
            self.process.terminate()
            self.process.wait(30)


def drag(page, row, hours, end=None):
    """The whole of a shift, or its "start" or "finish"."""
    handle = page.locator(".shift").nth(row).locator(f"[data-end={end}]" if end else ".bar").first
    handle.scroll_into_view_if_needed()
    box, an_hour = handle.bounding_box(), page.locator(".lanes").bounding_box()["width"] / 24
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + an_hour * hours, y, steps=2)
    page.mouse.up()


def settle(page):
    page.wait_for_selector("#roster[data-figures=final]")

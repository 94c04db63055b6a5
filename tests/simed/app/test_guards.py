"""Who is let in, what is kept of an upload, and what a killed server leaves."""

import asyncio
import json
import signal

import psutil
import pytest

import simed
from simed.app.guard import Guard
from simed.app.uploads import TooLarge, Uploads
from tests.simed.app.driving import Server
from tests.support import cli, is_alive, posix_only, small, wait_until, write

ADDRESSES = [
    ("GET", "/"),
    ("GET", "/main.js"),
    ("GET", "/activity"),
    ("POST", "/call/home"),
    ("POST", "/cancel"),
    ("DELETE", "/upload/roster"),
]
SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c2ltZWQgdGVzdCBub25jZQ==",
}


def test_it_listens_on_loopback_alone(server):
    listening = [
        c.laddr for c in server.process.net_connections() if c.status == psutil.CONN_LISTEN
    ]
    assert listening == [("127.0.0.1", server.port)]


@pytest.mark.parametrize(("method", "path"), ADDRESSES)
def test_only_the_link_from_its_own_page_is_let_in(server, method, path):
    def status(path=path, with_token=True, **headers):
        return server.request(path, method, "{}", headers, with_token=with_token).status

    own = f"127.0.0.1:{server.port}"
    assert status() == status(Origin=f"http://{own}") == 200
    assert status(with_token=False) == status(with_token=False, **SOCKET) == 403
    assert status(f"/{server.token[:-1]}{path}", with_token=False) == 403
    assert status(f"/%C3%A9{path}", with_token=False) == 403
    for host in (f"foreign.invalid:{server.port}", "127.0.0.1:1", f"{own}.invalid"):
        assert status(Host=host) == status(Origin=f"http://{host}") == 403
    assert status(Origin="null") == 403


def test_a_socket_without_the_token_is_closed_before_it_is_accepted():
    sent = []

    async def send(message):
        sent.append(message)

    scope = {"type": "websocket", "path": "/", "headers": [(b"host", b"127.0.0.1:9")]}
    asyncio.run(Guard(None, "token", 9)(scope, None, send))
    assert sent == [{"type": "websocket.close"}]


def test_no_name_becomes_a_path(server):
    outside = write(server.folder.parent, small(), "outside.yaml")
    write(server.folder, small(), "inside.yaml")
    assert server.request("/file/inside.yaml/scenario/inside.yaml").status == 200
    for path in [
        "/file/..%2Foutside.yaml/scenario/outside.yaml",
        "/file/inside.yaml/scenario/..",
        "/..%2Fsite.py",
    ]:
        assert server.request(path).status == 404
    for name in ("../outside.yaml", str(outside)):
        assert "no longer" in server.call("revision", department=name)["problems"][0][0]
        assert "no such example" in server.call("add-example", example=name)["problems"][0][0]
        answer = server.call("preview", export=name, files=[str(outside), None])
        assert "no longer held" in answer["problems"][0][0]


def test_a_file_that_is_too_large_is_refused_before_it_is_sent(server):
    connection = server.connection()
    connection.putrequest("PUT", f"/{server.token}/upload/export")
    connection.putheader("Content-Length", simed.Workspace.MOST_BYTES["export"] + 1)
    connection.endheaders()
    response = connection.getresponse()
    assert response.status == 413
    assert "over 500 MB" in json.load(response)["problems"][0][0]


def test_one_that_hides_its_size_is_cut_off_as_it_arrives(tmp_path):
    taken = []

    async def endless():
        while True:
            taken.append(1)
            yield bytes(1_000_000)

    uploads = Uploads(simed.Workspace(tmp_path), lambda: False)
    with pytest.raises(TooLarge):
        asyncio.run(uploads.receive("roster", 0, endless()))
    assert len(taken) == 21
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


@pytest.mark.slow
def test_a_killed_server_keeps_what_was_saved_and_nothing_else(tmp_path):
    write(tmp_path, small(), "ours.yaml")
    first = Server(tmp_path)
    assert "already running" in cli("app", tmp_path, "--no-browser").stderr
    revision = first.call("revision", department="ours.yaml")["answer"]
    draft = {"shifts": [{"start_hour": hour, "hours": 8} for hour in (0, 8, 16)]}
    assert "answer" in first.call(
        "save-draft", department="ours.yaml", revision=revision, draft=draft
    )
    first.request("/upload/export", "PUT", b"patients").read()
    helpers = first.process.children()
    assert helpers
    assert first.uploads()
    first.process.kill()
    first.process.wait()
    wait_until(lambda: not any(map(is_alive, helpers)), 30)
    second = Server(tmp_path, "--port", first.port)
    try:
        assert second.uploads() == []
        assert first.request("/").status == 403
    finally:
        second.stop()
    assert len(simed.Workspace(tmp_path).open("ours.yaml").draft().shifts) == 3


@posix_only
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "nohup"), [("SIGHUP", False), ("SIGTERM", False), ("SIGHUP", True)]
)
def test_closing_the_terminal_removes_the_export_unless_under_nohup(tmp_path, name, nohup):
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN if nohup else signal.SIG_DFL)
    try:
        server = Server(tmp_path)
    finally:
        signal.signal(signal.SIGHUP, before)
    try:
        assert server.request("/upload/export", "PUT", b"a,b\n1,2\n").status == 200
        assert len(server.uploads()) == 1
        server.process.send_signal(getattr(signal, name))
        if nohup:
            with pytest.raises(psutil.TimeoutExpired):
                server.process.wait(0.5)
            assert server.request("/activity").status == 200
        else:
            server.process.wait(30)
        assert len(server.uploads()) == nohup
    finally:
        server.stop()

import pytest

from tests.simed.app.driving import Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    running = Server(tmp_path_factory.mktemp("app") / "work")
    yield running
    running.stop()


@pytest.fixture
def tab(browser, server):
    """Opens the app, and fails the test on any error or outside request that a page makes."""
    faults, context = [], browser.new_context(viewport={"width": 1366, "height": 900})
    context.set_default_timeout(120_000)  # the first use of an install compiles

    def watch(page):
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda d: d.accept() if d.type == "confirm" else faults.append(d.message))

    own = (server.link, "data:", "blob:")
    context.on("page", watch)
    context.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))

    def tab(place=""):
        page = context.new_page()
        page.goto(f"{server.link}#{place}")
        return page

    yield tab
    context.close()
    assert faults == []

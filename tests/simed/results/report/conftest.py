import pytest

import simed
from tests.support import DAYTIME, SIX_SHIFTS, flexible, plan

HOSTILE = ["<script>alert(1)</script>", "=1+1", "../../out", "<b>%{x}</b> & co", "{=1+1}"]


@pytest.fixture
def visit(browser):
    """Opens a page, and fails the test on any error, dialog or request that it makes."""
    faults, context = [], browser.new_context(offline=True)
    context.set_default_timeout(120_000)  # a busy machine is slow to draw forty charts

    def visit(path, width=1200):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
        own = (path.as_uri(), "data:", "blob:")
        page.on(
            "request", lambda request: request.url.startswith(own) or faults.append(request.url)
        )
        page.goto(path.as_uri())
        if page.locator(".chart").count():
            page.wait_for_selector("body.drawn")
        return page

    yield visit
    context.close()
    assert faults == []


@pytest.fixture(scope="session")
def crowded(tmp_path_factory):
    """Twelve plans, some with hostile names, with policies, acuity and a weekly cycle."""
    data = flexible() | {"name": HOSTILE[0], "observed": {"wait_by_hour_min": [50] * 23 + [None]}}
    data["acuity"] = [
        {"name": HOSTILE[3], "share": 0.3, "target_minutes": 30},
        {"name": "b", "share": 0.7},
    ]
    rule = {"method": "surge-threshold", "waiting": 12, "shift_hours": 6, "pool": 2}
    for start, name in enumerate(
        [*HOSTILE, "a rather long name for a plan that tests wrapping", "thin", "k"]
    ):
        shifts = (
            SIX_SHIFTS[:3] if name == "thin" else [*SIX_SHIFTS, {"start": 2 * start, "hours": 8}]
        )
        data["plans"][name] = plan(shifts, *[rule] * (start < 3))
    data["arrivals"]["per_hour"] = DAYTIME
    out = tmp_path_factory.mktemp("crowded") / "deep" / "er" / "out"
    return simed.run(data, out=out, engine="compiled", jobs=1)

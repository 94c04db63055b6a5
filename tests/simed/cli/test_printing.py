import contextlib
import io
import json

import pytest

import simed
from simed.cli import printing
from tests.support import SIX_SHIFTS, plan, small

CAVEATS = tuple(f"Caveat {number}." for number in range(4))


class Talkative(simed.ScheduleMethod):
    def solve(self, context):
        return simed.Solution(
            tuple(simed.Shift(each["start"], each["hours"]) for each in SIX_SHIFTS),
            objective=10.0,
            lower_bound=9.0,
            change="It moves nothing.",
            warnings=("It stopped early.",),
            caveats=CAVEATS,
            notes=("It tried six.",),
        )


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The first plan has four caveats and a warning, which could bury the overload of the next."""
    thin = plan(["00:00-08:00", "08:00-16:00", "16:00-24:00"])
    data = small(plans={"solved": {"schedule": Talkative()}, "thin": thin}, replications=1)
    return simed.run(data, out=tmp_path_factory.mktemp("out"), engine="compiled", jobs=1)


def printed(results, **options):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.redirect_stderr(text):
        printing.show_results(results, as_json=False, **options)
    return text.getvalue()


def test_an_overload_comes_just_under_the_answer_and_notes_stay_out(results):
    text = printed(results)
    answer, first, *_ = filter(None, text.splitlines())
    assert answer == "This run is too small to tell the plans apart."
    assert first.startswith("!! DANGER: Plan 'thin': Overloaded")
    assert text.index("warning: Plan 'solved': It stopped early.") < text.index("Mean wait")
    assert "solved: It moves nothing." in text
    assert not any(words in text for words in ("Caveat", "tried six", "gap"))


def test_verbose_adds_the_notes_after_the_warnings(results):
    text = printed(results, verbose=True)
    for words in (*CAVEATS, "It tried six.", "gap of 10.00%"):
        assert text.index(words) > text.index("note:") > text.rindex("warning:")


def test_the_folder_keeps_the_notes(results):
    stored = simed.load_results(results.folder)
    assert stored.manifest.warnings == results.manifest.warnings
    assert stored.warnings[0].startswith("Plan 'thin': Overloaded")
    assert stored.warnings[-4:] == [f"Plan 'solved': {each}" for each in CAVEATS]
    manifest = json.loads((results.folder / "manifest.json").read_text("utf-8"))
    assert manifest["plans"]["solved"]["notes"] == ["It moves nothing.", "It tried six."]
    top, last = (results.folder / "report.html").read_text("utf-8").split("What this rests on")
    assert top.index("warning danger") < top.index("warning caution") < top.index("moves nothing")
    for words in (*CAVEATS, "It tried six."):
        assert words in last
        assert words not in top

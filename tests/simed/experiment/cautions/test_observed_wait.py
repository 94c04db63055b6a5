import pytest

import simed
from tests.support import birth_death, evaluate, textbook

EXACT = birth_death(3, 4)[1]


def queue(observed=None, **keys):
    observed = observed and {"mean_wait_min": observed}
    return textbook(3, 4, days=28, replications=20, observed=observed, **keys)


def doubts(results):
    return [each for each in results.manifest.warnings if each.kind == "not calibrated"]


def test_a_run_says_if_its_wait_was_never_matched_or_is_far_off(tmp_path):
    results = simed.run(queue(), out=tmp_path, engine="compiled", jobs=1)
    (doubt,) = doubts(results)
    assert "never matched to a real wait" in doubt.message
    assert doubt.message in results.warnings
    assert (tmp_path / "report.html").read_text("utf-8").count("never matched to a real") == 1
    assert not doubts(evaluate(queue(EXACT)))
    (doubt,) = doubts(evaluate(queue(2 * EXACT)))
    assert doubt.figures == pytest.approx({"wait": EXACT, "observed": 2 * EXACT}, rel=0.15)


@pytest.mark.parametrize(("observed", "count"), [(None, 1), (EXACT, 0), (5 * EXACT, 1)])
@pytest.mark.parametrize("command", ["sweep", "search"])
def test_a_department_that_is_varied_on_purpose_is_judged_as_written(
    command, observed, count, tmp_path
):
    varied = {"productivity.patients_per_hour": [1, 2]}
    search = {"plan": "current", "vary": varied, "minimize": "mean_wait_min"}
    data = queue(observed, sweep=varied, search=search)
    results = getattr(simed, command)(data, out=tmp_path, engine="compiled", jobs=1)
    assert len(doubts(results)) == count

"""What a first page says, against the tables beside it."""

import re

import numpy as np
import pytest

import simed
from simed.decisions.recommending.candidates import Option, OptionFinder
from simed.decisions.recommending.freedom import pool_the_moves
from simed.decisions.recommending.preferences import Terms
from simed.decisions.recommending.sentences import clause_of
from simed.decisions.recommending.today import Today
from simed.progress import silent
from tests.simed.decisions.recommending.test_recommend import EIGHT_HOURS, _roughly  # noqa: F401
from tests.support import evaluate, figure, plan, small

CONSTANT = {"method": "constant", "patients_per_hour": 2}
TWELVES = ["07:00-19:00", "19:00-07:00"]
CALL = {"method": "surge-threshold", "shift_hours": 4}


def described(policy):
    results = evaluate(small(TWELVES, [policy], productivity=CONSTANT, arrivals={"per_day": 40}))
    return clause_of("current", Option("flexible on top", "", {}, 1.0), results), results


def test_a_policy_that_always_extends_is_a_longer_shift():
    words, _ = described({"method": "extension-threshold", "waiting": 0})
    assert words.startswith("change the 07:00-19:00 shift to 07:00-21:00 and change the 19:00")
    assert "queue" not in words


def test_a_policy_is_said_to_act_as_often_as_it_did():
    words, results = described({"method": "extension-threshold", "waiting": 5})
    times = re.fullmatch(r"when the queue is long, .* \(about (\S+) times a week\)", words)[1]
    assert float(times) == round(7 * figure(results, "extensions_per_day")["mean"])
    words, results = described(CALL | {"waiting": 7, "response_rate": 0.3})
    said = re.search(r"about (\S+) calls a week, with (\S+) answered", words).groups()
    made = [7 * figure(results, f"surge_{each}_per_day")["mean"] for each in ("calls", "shifts")]
    assert list(map(float, said)) == pytest.approx(made, abs=0.5)
    assert described(CALL | {"waiting": 0})[0].startswith("during 00:00-24:00, even with nobody")


def test_rosters_are_named_for_their_moves_and_more_moves_never_gain_less():
    def starting(*hours):
        return plan([{"start": hour, "hours": 8} for hour in (6, 14, 22, *hours)])

    data = small(productivity=EIGHT_HOURS, plans={"current": starting(0, 1)})
    options = OptionFinder(Today(simed.load_scenario(data), Terms()), {}, 1, silent)
    options.add("move one", Option("move", "better", starting(0, 12)))
    options.add("move two", Option("move", "worse", starting(2, 23)))
    options.add("retime all", Option("bound", "best", starting(9, 16)))
    pool_the_moves(options, {}, 1, silent)
    assert {name: (own.kind, own.clause) for name, own in options.found.items()} == {
        "move one": ("move", "better"),
        "move two": ("move", "best"),
    }
    assert options.left_out == {"retime all": "it found nothing better than 'move two'"}


def random_department(rng):
    starts = [6, 14, 22, *rng.integers(5, 20, 2).tolist()]
    classes = [
        {"name": "urgent", "share": 0.3, "target_minutes": 20},
        {"name": "minor", "share": 0.7, "target_minutes": 60},
    ]
    return small(
        [{"start": start, "hours": 8} for start in starts],
        days=28,
        arrivals={"per_day": int(rng.integers(45, 62))},
        productivity=EIGHT_HOURS,
        providers={"physician": {"cost_per_hour": int(rng.integers(150, 300))}},
        acuity=classes,
    )


def numbers_in(words):
    """Each with how far rounding can have moved it. Times of day are not figures."""
    for text in re.findall(r"\d[\d,]*(?:\.\d+)?", re.sub(r"\d\d:\d\d|90th", "", words)):
        yield float(text.replace(",", "")), 0.51 * 10.0 ** -len(text.partition(".")[2])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_option_beats_the_answer_to_a_budget_and_every_figure_is_in_the_tables(seed, tmp_path):
    rng = np.random.default_rng(seed)
    data = random_department(rng)
    budget = int(rng.uniform(40, 52) * data["providers"]["physician"]["cost_per_hour"])
    results = simed.recommend(data, out=tmp_path, budget=budget, worth=1, response_rate=0, jobs=1)
    page, options = simed.first_page(results), results.options.set_index("plan")
    price = figure(results, "cost_per_day")["mean"]

    moves = options[options.kind.isin(["move", "bound"])].gain_min
    assert (np.diff([0, *moves]) > 0).all()
    answer = figure(results, "mean_wait_min", page.proposals[0].plan)
    assert price + options.extra_price[answer.plan] <= 1.005 * budget
    assert options.gain_min[price + options.extra_price <= budget].max() <= -answer.diff_low
    assert [number for number, _ in numbers_in(page.lead[0])] == [budget, round(price)]

    for proposal in page.proposals:
        row, own = options.loc[proposal.plan], results.summary.query("plan == @proposal.plan")
        today = results.summary.query("plan == 'current'")
        waits = results.hourly.pivot(index="hour", columns="plan", values="mean_wait_min")
        levels = np.concatenate([own["mean"], own["diff"], today["mean"]])
        known = {
            proposal.gain: [*levels, *100 * levels, row.gain_low, row.gain_high],
            proposal.cost: [
                *own[own.metric == "physician_hours_per_day"]["diff"],
                row.extra_price,
                100 * row.extra_price / price,
                round(365 * row.extra_price, -3),
            ],
            proposal.worse_off: [
                *levels,
                *100 * levels,
                (waits[proposal.plan] - waits.current).max(),
            ],
        }
        for words, figures in known.items():
            for number, rounding in numbers_in(words):
                assert np.nanmin(abs(np.abs(figures) - number)) <= rounding, (number, words)

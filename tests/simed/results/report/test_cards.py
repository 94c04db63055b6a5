"""The printed card, read as a charge nurse would, against `advise` and the simulation."""

import datetime
import math
import re
import shutil
from collections import Counter
from html import unescape
from itertools import product

import numpy as np
import pytest

import simed
from simed.engines.choice import simulator
from simed.engines.draws import Setup
from simed.model.clock import WEEKDAYS, format_time, parse_time, parse_weekdays
from simed.model.plan import Plan
from simed.results.report.cards import card_names, card_pages
from tests.released import STORED
from tests.support import DAYTIME, SIX_SHIFTS, evaluate, plan, small, trace_of

CALL = {"method": "surge-mdp", "alpha": 6, "lead_hours": 1, "shift_hours": 4, "simplify": "card"}
EXTEND = {"method": "extension-mdp", "alpha": 3, "simplify": "card"}
RULE = {"method": "surge-threshold", "waiting": 5, "lead_hours": 1, "shift_hours": 3}
# Three shifts are decided at 13:00, and two of them are alike.
SHIFTS = ["00:00-06:00", "06:00-12:00", *["09:00-15:00"] * 2, "11:00-15:00", "12:00-18:00"]
SHIFTS += ["15:00-19:00", "18:00-24:00"]
SATURDAY = {"start": 7, "hours": 8, "days": ["Sat"]}
BUSY_MONDAYS = np.outer([1.3, 1.1, 1, 1, 1, 0.7, 0.7], DAYTIME).ravel().tolist()
CASES = {
    "both": (SHIFTS, [EXTEND, CALL | {"response_rate": 0.5}], DAYTIME),
    "a pool": (SIX_SHIFTS, [CALL | {"pool": 2, "alpha": 2, "lead_hours": 0.5}], DAYTIME),
    "a rule": (SIX_SHIFTS, [RULE | {"pool": 1}], DAYTIME),
    "a weekly roster": ([*SHIFTS, SATURDAY], [EXTEND], DAYTIME),
    "weekly arrivals": (SIX_SHIFTS, [CALL | {"shift_hours": 2}], BUSY_MONDAYS),
    "a weekly budget": (SIX_SHIFTS, [CALL | {"alpha": None, "hours_per_day": 4}], BUSY_MONDAYS),
}
NUMBERS = {"none": 0, "one": 1, "two": 2, "three": 3, "always": 0, "never": math.inf}


def department(shifts, policies, rates):
    productivity = {"method": "typical", "patients_per_hour": 1.6}
    return small(shifts, policies, arrivals={"per_hour": rates}, productivity=productivity)


def words_of(html):
    html = re.sub(r"(?s)<(style|script|form|noscript)\b.*?</\1>", "", html)
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", html)).split())


class Printed:
    """One table of a card. It knows only what is on the paper."""

    def __init__(self, html):
        self.words = words_of(html)
        self.extends = "to stay" in self.words
        head, body = (
            [[words_of(c) for c in re.findall(r"<t[hd]\b.*?</t[hd]>", row)] for row in rows]
            for rows in (re.findall(r"<tr\b.*?</tr>", part) for part in html.split("<tbody>"))
        )
        self._counts = [0]
        if "Count from" in head[0]:
            self._counts = list(dict.fromkeys(NUMBERS[each.split()[0]] for each in head.pop()))
        self.days = [parse_weekdays(each) for each in head[1]] if head[1:] else [range(7)]
        self.rows = body
        pool = re.search(r"Do not call while (?:someone|(\d+)) who", self.words)
        self._pool = int(pool[1] or 1) if pool else math.inf

    def thresholds(self, hour, history):
        """Each shift's at this hour of the week. `history` goes back as far as anyone is in."""
        if sum(history) >= self._pool:
            return []
        found = []
        for time, shift, *cells in self.rows:
            if time == format_time(hour):
                since = parse_time(cells.pop(0)) if len(self._counts) > 1 else hour
                count = min(sum(history[: int(hour - since) % 24]), self._counts[-1])
                (group,) = [n for n, days in enumerate(self.days) if hour // 24 % 7 in days]
                if cell := cells[group * len(self._counts) + count]:
                    found.append(
                        (shift.split(",")[0], NUMBERS[cell] if cell in NUMBERS else int(cell))
                    )
        return found

    def acts_on(self, hour, history, waiting):
        return [shift for shift, least in self.thresholds(hour, history) if waiting >= least]


def printed(html):
    return [Printed(each) for each in re.findall(r"(?s)<section>(.*?)</section>", html)]


class Nurse(simed.Controller):
    def __init__(self, table, simulated):
        self.table, self.extension, self.surge = table, simulated.extension, simulated.surge

    def decide(self, view):
        if self.surge:
            shifts = self.table.acts_on(view.time_hour, view.answered_calls, view.waiting)
            return simed.Decision(call=bool(shifts))
        asked = Counter(self.table.acts_on(view.time_hour, view.extensions, view.waiting))
        staying = []
        for each in view.extendable:
            if asked[span := f"{format_time(each.start_hour)}-{format_time(each.end_hour)}"]:
                asked[span] -= 1
                staying.append(each)
        return simed.Decision(extend=staying)


def assert_advice_agrees(results, name, html, hours, histories_at):
    """On both sides of each printed number, which covers every number waiting."""
    for place, table in enumerate(printed(html)):
        for hour in hours:
            for history in histories_at(place, hour):
                ago = [
                    format_time(hour - age) for age, n in enumerate(history, 1) for _ in range(n)
                ]
                recent = {"extended" if table.extends else "answered": ago}
                numbers = {least for _, least in table.thresholds(hour, history)} - {math.inf}
                at = f"{WEEKDAYS[hour // 24]} {format_time(hour)}"
                for waiting in {max(0, n - less) for n in numbers for less in (0, 1)} or {500}:
                    row = simed.advise(results, plan=name, at=at, waiting=waiting, **recent).iloc[
                        place
                    ]
                    shifts = table.acts_on(hour, history, waiting)
                    assert row.action == len(shifts), (at, history, waiting)
                    if table.extends:
                        assert sorted(re.findall(r"\S+-\S+", row.advice)) == sorted(shifts)
                    elif shifts:
                        assert f"from {shifts[0][:5]}" in row.advice


@pytest.mark.parametrize(
    "case", [pytest.param(c, marks=[pytest.mark.slow] * ("budget" in c)) for c in CASES]
)
def test_a_nurse_who_follows_the_paper_does_what_was_simulated(case):
    data = department(*CASES[case])
    html = card_pages(evaluate(data))["card.html"]
    assert "holds only if" not in html
    assert all(len(table.days) <= 2 for table in printed(html) if not table.extends)
    setup, _, simulated = trace_of(data, "compiled")
    nurses = tuple(map(Nurse, printed(html), setup.plan.controllers))
    on_paper = Setup(Plan(setup.plan.roster, nurses), setup.department, setup.horizon)
    drawn = on_paper.draw(simed.load_scenario(data).simulation.seed, 0)
    assert simulator(on_paper, "simpy")(drawn).difference_from(simulated) is None
    for table in printed(html):
        assert (simulated.extended if table.extends else simulated.called).sum() > 5


@pytest.mark.slow
@pytest.mark.parametrize("case", [case for case in CASES if "budget" not in case])
def test_the_paper_and_advise_agree_in_every_state(case):
    data = department(*CASES[case])
    results, tables = evaluate(data), trace_of(data, "compiled")[0].plan.controllers

    def histories_at(place, hour):
        table = tables[place]
        ages = range(1, (table.extension or table.surge).memory_hours + 1)
        return product(*(range(table.choices[(hour - a) % len(table.choices)] + 1) for a in ages))

    hours = range(len(tables[0].choices))
    assert_advice_agrees(results, None, card_pages(results)["card.html"], hours, histories_at)


@pytest.mark.parametrize("seed", range(3))
def test_a_plugins_thresholds_may_be_fractions_never_or_out_of_order(seed):
    rng = np.random.default_rng(seed)
    results = evaluate(department(SHIFTS, [EXTEND], DAYTIME))
    table, cells = results.thresholds, rng.choice([-1, 0, 2.5, 4, 9, math.inf], (24, 3, 4))
    counts = [min(2, sum(map(int, each.split(",")))) for each in table.history]
    table["min_waiting"] = cells[table.hour, counts, table.action]

    def histories_at(_, hour):
        return [tuple(map(int, each.split(","))) for each in set(table.history[table.hour == hour])]

    html = card_pages(results)["card.html"]
    assert_advice_agrees(results, None, html, set(table.hour), histories_at)


def test_a_forecast_with_the_whole_roster_at_work_does_what_the_paper_says():
    data = department(SIX_SHIFTS, [CALL], DAYTIME)
    (table,) = printed(card_pages(evaluate(data))["card.html"])
    for hour, history in [(3, (0, 0, 0, 0)), (14, (0, 1, 0, 1)), (20, (1, 0, 1, 0))]:
        ((_, least),) = table.thresholds(hour, history)
        called = [format_time(hour - age) for age, n in enumerate(history, 1) if n]
        for waiting in {max(0, least - 1), least}:
            found = simed.forecast(data, at=hour, waiting=waiting, called=called, replications=2)
            assert ("call a physician" in found.decision.lower()) == (waiting == least)


def test_a_policy_that_does_not_fit_prints_only_what_is_true_of_it(tmp_path):
    """It is a release's, which kept no date."""
    folder = shutil.copytree(STORED / "86deeaa/recommendation", tmp_path / "advice")
    results, name = simed.load_results(folder), "surge calls on top"
    html = card_pages(results)[card_names(results)[name]]
    depth = results.manifest.plans[name].policies[0].depth
    assert f"holds only if no call has been answered in the last {depth} hours" in words_of(html)
    assert "undated" in html
    assert "mean wait" not in html  # that gain is the whole policy's
    assert_advice_agrees(results, name, html, range(0, 168, 13), lambda place, hour: [()])


def test_a_run_says_how_to_get_a_card_that_is_whole(tmp_path):
    data = department(SIX_SHIFTS, [CALL | {"simplify": None}], DAYTIME)
    simed.run(data, out=tmp_path, engine="compiled", jobs=1)
    assert "give the policy simplify: card" in words_of(
        (tmp_path / "report.html").read_text("utf-8")
    )


def test_a_card_has_its_date_roster_and_standing_and_no_analysts_notes():
    data = department(SHIFTS, [], DAYTIME)
    data["plans"] |= {"stay": plan([*SHIFTS, SATURDAY], EXTEND), "thin": plan(SHIFTS[:2], EXTEND)}
    data["patience"], began = None, datetime.date.today()
    results = evaluate(data)
    pages = card_pages(results)
    stay, thin = (words_of(pages[file]) for file in card_names(results).values())
    made = re.search(r"made on (\d+ \w+ \d+)", stay)[1]
    assert began <= datetime.datetime.strptime(made, "%d %B %Y").date() <= datetime.date.today()
    assert "07:00-15:00 Sat; 2 \N{MULTIPLICATION SIGN} 09:00-15:00; 11:00-15:00" in stay
    for notice in ("Not recommended", "Check before use"):
        assert notice in thin
        assert notice not in stay
    assert "thin (not recommended)" in words_of(pages["card.html"])
    notes = [each.message for each in results.manifest.findings if each.plan == "stay"]
    assert notes
    assert not [note for note in notes if note in stay]

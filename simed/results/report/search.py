"""The chart of a search's trials."""

from simed.model.metrics import metric_of
from simed.results import wording
from simed.results.manifest import SearchFacts
from simed.results.report.style import INK, Chart, Pen, Spec, dots, text
from simed.results.report.tradeoffs import cell_figures, plan_points, price_layout
from simed.results.results import Results
from simed.results.wording import WAIT, Price


def search_chart(results: Results, facts: SearchFacts, pens: dict[str, Pen]) -> Chart:
    asked = [name for name in [*facts.minimize, *facts.at_most] if metric_of(name).unit == "min"]
    metric, pen, trials = [*asked, WAIT][0], pens[facts.plan], results.trials
    plans, price = cell_figures(results.summary, [], metric), Price.of(results.summary)
    top = 2.2 * max([1.0, facts.at_most.get(metric, 0), *plans["mean"].dropna()])
    top = min(
        top if len(facts.minimize) < 2 else float("inf"),
        1.1 * max([top / 2.2, *trials[metric].dropna()]),
    )
    shown, traces = trials[trials[metric] <= top], []
    for meets, own in shown.groupby("feasible"):
        marker = {
            "color": pen.tint(0.55 if meets else 1),
            "size": 7,
            "symbol": "circle" if meets else "x-thin-open",
        }
        words = [
            text(", ".join(wording.value(row[key]) for key in facts.values))
            for row in own.to_dict("records")
        ]
        name = "Meets the target" if meets else "Misses it"
        traces.append(
            dots(
                name,
                pen,
                own[price.metric],
                own[metric],
                marker=marker,
                text=words,
                hoverinfo="text+name",
            )
        )
    for plan, own in plans.groupby("plan", sort=False):
        traces.append(plan_points(plan, pens[plan], own, own.price, results.manifest))
        if plan == facts.plan:
            traces[-1]["marker"] |= {
                "symbol": "star",
                "size": 18,
                "line": {"color": INK, "width": 1},
            }
    frame = price_layout(results.summary, metric, range=[0, top]) | _limits(facts, metric, price)
    hidden = ""
    if len(shown) < len(trials):
        hidden = f" {len(trials) - len(shown)} with far longer waits, or no result, are not shown."
    note = (
        f"Dots are trials that meet the target, and crosses miss it.{hidden} The star is the "
        f"{'chosen' if facts.met else 'nearest'} one, on fresh replications. Squares are fixed "
        "rosters."
    )
    title = f"{'Stay' if 'stay' in metric else 'Wait'} against {price.noun}"
    return Chart("tradeoff", title, traces, frame, dict(pens), note, True)


def _limits(facts: SearchFacts, metric: str, price: Price) -> Spec:
    shapes, notes = [], []
    for name, along, across in [(metric, "x", "y"), (price.metric, "y", "x")]:
        if (limit := facts.at_most.get(name)) is not None:
            place = {
                f"{along}ref": "paper",
                f"{along}0": 0,
                f"{along}1": 1,
                f"{across}0": limit,
                f"{across}1": limit,
            }
            shapes.append({"type": "line", "line": Pen(INK, "dash").line(1), **place})
            label = {"text": f"Target: at most {limit:g}", "showarrow": False, "xanchor": "right"}
            notes.append(
                label
                | {
                    f"{along}ref": "paper",
                    along: 1,
                    across: limit,
                    "yanchor": "bottom" if along == "x" else "top",
                }
            )
    return {"shapes": shapes, "annotations": notes}

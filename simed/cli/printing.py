"""Tables and JSON on stdout, warnings on stderr."""

import json
import math
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from simed import Results, Scenario

_MOST_CELLS = 40


def show_json(data: Any) -> None:
    print(json.dumps(_plain(data), indent=1, allow_nan=False))


def _plain(data: Any) -> Any:
    """JSON has no NaN or infinity; they become null."""
    if isinstance(data, dict):
        return {key: _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return list(map(_plain, data))
    return None if isinstance(data, float) and not math.isfinite(data) else data


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, text: int = 1) -> None:
    """The first `text` columns are set left and the rest right. No cell is ever cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, name in enumerate(header):
        table.add_column(name, justify="left" if index < text else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    width = None if sys.stdout.isatty() else 400
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)
    print()


def show_frame(frame: "pd.DataFrame", *, as_json: bool) -> None:
    if as_json:
        show_json(frame.to_dict("records"))
    else:
        show_table(list(frame), frame.astype(str).to_numpy(), text=len(frame.columns))


def say(text: str) -> None:
    if sys.stdout.isatty():
        text = textwrap.fill(text, 100, subsequent_indent="  ", break_on_hyphens=False)
    print(text)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def show_scenario(scenario: "Scenario", path: Path, as_json: bool) -> None:
    from simed.scenario.passwords import without_passwords

    warn(message for _, message in scenario.misreadings())
    if as_json:
        show_json(without_passwords(scenario.resolved()))
        return
    simulation = scenario.simulation
    say(
        f"{path} is valid: {scenario.department.arrivals_per_day():.1f} arrivals a day, "
        f"{simulation.replications} replications of {simulation.days} days, "
        f"plans {', '.join(scenario.plans)}."
    )


def show_advice(advice: "pd.DataFrame", *, as_json: bool) -> None:
    if as_json:
        show_frame(advice, as_json=True)
        return
    for row in advice.itertuples():
        say(f"{row.advice} {row.reason}")


def show_results(results: "Results", *, as_json: bool) -> None:
    from simed.results.results import REPORT

    warn(results.warnings)
    report, search_facts = (results.folder or Path()) / REPORT, results.manifest.search
    if as_json:
        tables = {name: results.table(name).to_dict("records") for name in ("summary", "solves")}
        paths = {"folder": str(results.folder), "report": str(report)}
        search = {"search": search_facts.model_dump()} if search_facts else {}
        show_json({**paths, **search, **tables, "warnings": results.warnings})
        return
    if results.manifest.swept:
        _show_sweep(results)
    else:
        _show_comparison(results)
    if search_facts:
        _show_search(results, search_facts.minimize)
    if "card.html" in results.manifest.files:
        print(f"Card: {report.with_name('card.html')}")
    print(f"Report: {report}")


def _show_sweep(results: "Results") -> None:
    from simed.results import wording

    keys, rows, summary = results.manifest.swept, [], results.summary
    metrics = wording.headline(summary)
    for values, figures in wording.first_cells(results.summary, keys, _MOST_CELLS):
        for plan, own in figures.items():
            rows.append(
                [*values, plan, *(cell(m, *own[m][:3]) if m in own else "n/a" for m in metrics)]
            )
    say(f"{results.manifest.name}: means with 95% intervals\n")
    header = [*wording.short_keys(keys).values(), "Plan"]
    header += [wording.heading(metric, summary) for metric in metrics]
    show_table(header, rows, text=len(keys) + 1)
    if (cells := results.summary.cell.nunique()) > _MOST_CELLS:
        say(f"These are {_MOST_CELLS} of {cells} cells. summary.parquet has them all.")


def _show_search(results: "Results", minimize: list[str]) -> None:
    from simed.results import search_summary, wording

    if len(minimize) > 1 and results.manifest.search:
        keys = list(results.manifest.search.values)
        front = results.trials.query("pareto").sort_values(minimize).to_dict("records")
        rows = [
            [*(wording.value(row[k]) for k in keys), *(wording.number(m, row[m]) for m in minimize)]
            for row in front
        ]
        say("The Pareto front, as the search measured it:\n")
        header = [*wording.short_keys(keys).values(), *map(wording.label, minimize)]
        show_table(header, rows, text=len(keys))
    for sentence in search_summary.search_answer(results):
        say(sentence)
    print(f"\nScenario: {(results.folder or Path()) / 'best.yaml'}")


def _show_comparison(results: "Results") -> None:
    from simed.results import wording
    from simed.results.favourite import favourite_of
    from simed.results.flow import flow_sentences

    figures = wording.figures_of(results.summary)
    baseline, metrics = next(iter(figures)), wording.headline(results.summary)
    rows = []
    for plan, own in figures.items():
        headline = [(metric, own[metric]) for metric in metrics]
        rows.append([plan, *(cell(metric, *figure[:3]) for metric, figure in headline)])
        if plan != baseline:
            changes = (cell(metric, *figure[3:], signed=True) for metric, figure in headline)
            rows.append([f"  vs {baseline}", *changes])
    count = results.manifest.replications
    say(f"{results.manifest.name}: means of {count} replications, with 95% intervals\n")
    show_table(["Plan", *(wording.heading(m, results.summary) for m in metrics)], rows)
    if flow := flow_sentences(results, baseline):
        say(f"{baseline}: {' '.join(flow)}")
    verdicts = wording.verdicts(results.summary, results.manifest)
    for plan, facts in results.manifest.plans.items():
        if sentences := [*filter(None, [verdicts.get(plan)]), *facts.notes]:
            say(f"{plan}: {' '.join(sentences)}")
    if len(figures) > 1 and not results.manifest.search:
        answer = favourite_of(results)
        say(" ".join([answer.sentences[0], *answer.remarks]))
    for row in results.solves.dropna(subset="gap").query("status != 'exact'").itertuples():
        say(f"{row.plan}: {row.method} proved a gap of {row.gap:.2%} on its sample ({row.status}).")
    print()


def cell(metric: str, mean: float, low: float, high: float, *, signed: bool = False) -> str:
    from simed.results.wording import number, span

    half = f" ± {number(metric, (high - low) / 2)}" if span(metric, low, high) else ""
    return number(metric, mean, signed=signed) + half

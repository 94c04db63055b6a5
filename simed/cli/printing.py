"""Tables and JSON on stdout, warnings on stderr."""

import json
import math
import os
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    import pandas as pd

    from simed import Results, Scenario
    from simed.findings import Finding

_MOST_CELLS = 40
_LABELS: dict[str, tuple[str, dict[str, Any]]] = {
    "danger": ("!! DANGER:", {"fg": "red", "bold": True, "reverse": True}),
    "caution": ("warning:", {"fg": "yellow"}),
    "note": ("note:", {"dim": True}),
}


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


def warn(findings: Iterable["Finding | str"], *, verbose: bool = False) -> None:
    """Dangers, then cautions, then notes if `verbose`. Call it just after giving the answer."""
    from simed.findings import gravest_first

    sys.stdout.flush()  # so that the two streams keep their order in one file
    shown = [each for each in gravest_first(findings) if verbose or each.level != "note"]
    for each in shown:
        label, style = _LABELS[each.level]
        label = label if os.environ.get("NO_COLOR") else typer.style(label, **style)
        typer.echo(f"{label} {each}", err=True)  # which drops the colour, unless at a terminal
    if shown:
        print(file=sys.stderr)


def show_scenario(scenario: "Scenario", path: Path, as_json: bool) -> None:
    from simed.scenario.passwords import without_passwords
    from simed.scenario.scenario import misread_shifts

    simulation = scenario.simulation
    if as_json:
        show_json(without_passwords(scenario.resolved()))
    else:
        say(
            f"{path} is valid: {scenario.department.arrivals_per_day():.1f} arrivals a day, "
            f"{simulation.replications} replications of {simulation.days} days, "
            f"plans {', '.join(scenario.plans)}."
        )
    warn(each.but(plan=None) for each in misread_shifts(scenario))


def show_shifts(table: "pd.DataFrame", path: Path | None, *, as_json: bool) -> None:
    if not as_json:
        say(
            f"The plan '{table.attrs['plan']}' has {len(table):,} open shifts, of "
            f"{table.hours.sum():,.6g} hours in all, from {table.date.min()} to {table.date.max()}."
        )
    warn(table.attrs["warnings"])
    if as_json or not path:
        show_frame(table.astype({"date": str}), as_json=as_json)
    else:
        print(f"Shifts: {path}")


def show_advice(advice: "pd.DataFrame", *, as_json: bool) -> None:
    if as_json:
        show_frame(advice, as_json=True)
        return
    for row in advice.itertuples():
        say(f"{row.advice} {row.reason}")


def show_results(results: "Results", *, as_json: bool, verbose: bool = False) -> None:
    from simed.results.results import REPORT

    report, search_facts = (results.folder or Path()) / REPORT, results.manifest.search
    if as_json:
        tables = {name: results.table(name).to_dict("records") for name in ("summary", "solves")}
        paths = {"folder": str(results.folder), "report": str(report)}
        search = {"search": search_facts.model_dump()} if search_facts else {}
        show_json({**paths, **search, **tables, "warnings": results.warnings})
    else:
        for sentence in [*_answer(results), ""]:
            say(sentence)
    warn([*results.manifest.findings, *_gaps(results)], verbose=verbose)
    if as_json:
        return
    if results.manifest.swept:
        _show_sweep(results)
    else:
        _show_comparison(results)
    if search_facts:
        _show_pareto_front(results, search_facts.minimize, list(search_facts.values))
        print(f"Scenario: {report.with_name('best.yaml')}")
    if "card.html" in results.manifest.files:
        print(f"Card: {report.with_name('card.html')}")
    print(f"Report: {report}")


def _answer(results: "Results") -> list[str]:
    from simed.results.favourite import favourite_of
    from simed.results.report.sweep import sweep_sentences
    from simed.results.search_summary import search_answer

    if results.manifest.swept:
        return sweep_sentences(results)
    if results.manifest.search:
        return search_answer(results)
    answer = favourite_of(results)
    return [answer.sentences[0], *answer.remarks]


def _gaps(results: "Results") -> Iterator["Finding"]:
    from simed.findings import note

    if results.manifest.swept:
        return
    for row in results.solves.dropna(subset="gap").query("status != 'exact'").itertuples():
        yield note(
            "gap",
            "{method} proved a gap of {gap:.2%} on its sample ({status}).",
            method=row.method,
            gap=row.gap,
            status=row.status,
        ).but(plan=row.plan)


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


def _show_pareto_front(results: "Results", minimize: list[str], keys: list[str]) -> None:
    from simed.results import wording

    if len(minimize) > 1:
        front = results.trials.query("pareto").sort_values(minimize).to_dict("records")
        rows = [
            [*(wording.value(row[k]) for k in keys), *(wording.number(m, row[m]) for m in minimize)]
            for row in front
        ]
        say("The Pareto front, as the search measured it:\n")
        header = [*wording.short_keys(keys).values(), *map(wording.label, minimize)]
        show_table(header, rows, text=len(keys))


def _show_comparison(results: "Results") -> None:
    from simed.results import wording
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
    verdicts = wording.verdicts(results.summary, results.manifest, results.replications)
    for plan, facts in results.manifest.plans.items():
        if sentences := list(filter(None, [verdicts.get(plan), facts.change])):
            say(f"{plan}: {' '.join(sentences)}")
    print()


def cell(metric: str, mean: float, low: float, high: float, *, signed: bool = False) -> str:
    from simed.results.wording import number, span

    half = f" ± {number(metric, (high - low) / 2)}" if span(metric, low, high) else ""
    return number(metric, mean, signed=signed) + half

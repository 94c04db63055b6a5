"""Fills a page's template. Every page is one file that needs no network."""

from functools import cache
from importlib.resources import files
from typing import Any

import jinja2

from simed.findings import gravest_first
from simed.results import wording


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("simed.results.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.globals |= {"wording": wording, "plotly": _plotly, "gravest_first": gravest_first}
    return templates


def _plotly() -> str:
    return files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)

"""Writes the manual's pages of studies from `studies/pages`: all, or those that are named."""

import sys

import jinja2

from studies import effects, extensions, schedules, surges, validation
from studies.plots import ROOT

STUDIES = {  # by the page that shows them
    "studies": {
        "schedules": schedules.study,
        "extensions": extensions.study,
        "surges": surges.study,
        "flexibility": surges.flexibility,
    },
    "effects": {"effects": effects.study},
    "validation": {"validation": validation.study},
}


def main() -> None:
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ROOT / "studies/pages"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    for page in sys.argv[1:] or STUDIES:
        name, values = f"{page}.md", {key: run() for key, run in STUDIES[page].items()}
        (ROOT / "docs" / name).write_text(pages.get_template(name).render(values), encoding="utf-8")
        print(f"Wrote docs/{name}")


if __name__ == "__main__":
    main()

"""Runs every study, and writes the manual's pages about them from `studies/pages`."""

import jinja2

from studies import extensions, schedules, surges, validation
from studies.plots import ROOT


def main() -> None:
    values = {
        "schedules": schedules.study(),
        "extensions": extensions.study(),
        "surges": surges.study(),
        "flexibility": surges.flexibility(),
        "validation": validation.study(),
    }
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ROOT / "studies/pages"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    for name in pages.list_templates():
        (ROOT / "docs" / name).write_text(pages.get_template(name).render(values), encoding="utf-8")
        print(f"Wrote docs/{name}")


if __name__ == "__main__":
    main()

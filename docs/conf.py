"""Sphinx's settings for `make docs`. The site loads nothing from the network."""

import re

import simed

project = "simed"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = "simed"
html_show_copyright = html_show_sphinx = html_copy_source = False
myst_heading_anchors = 3
default_role = "literal"
highlight_language = "none"
autodoc_member_order = "groupwise"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
# That reads defaults from the source, which has `**options` where this signature spells them out.
del simed.fit.__signature__
autodoc_inherit_docstrings = False
autodoc_default_options = {"exclude-members": "model_config, model_post_init"}


def add_the_sidebar(app, name, source):
    """From the lists in index.md, so that it stays plain Markdown wherever else it is read."""
    if name != "index":
        return
    for title, links in re.findall(r"(?m)^## (.*)\n\n((?:- .*\n)+)", source[0]):
        entries = re.findall(r"\[(.*?)\]\((.*?)\.md\)", links)
        pages = "\n".join(f"{words} <{page}>" for words, page in entries)
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {title}\n\n{pages}\n```\n"


def swapping(old, new):
    def swap(app, what, name, own, options, lines):
        if what in ("attribute", "property"):
            lines[:] = [line.replace(old, new) for line in lines]

    return swap


def setup(app):
    # Napoleon, at priority 500, would take the words before a colon for an attribute's type.
    app.connect("autodoc-process-docstring", swapping(":", "\ue000"), priority=400)
    app.connect("autodoc-process-docstring", swapping("\ue000", ":"), priority=600)
    app.connect("source-read", add_the_sidebar)

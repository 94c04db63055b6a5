"""A template is filled only when it is shown, so a slip in a rare one would be a traceback."""

import ast
from string import Formatter

import pytest

from simed.findings import TYPED, setting_named
from tests import released
from tests.support import ROOT

FIRST_TEMPLATE = {"danger": 1, "caution": 1, "note": 1, "refusal": 0, "after": 0}
FIELDS_OF_A_REFUSAL = {"kind", "option", "at", "file", "place"}


def literals(node, assigned):
    """Each text that an argument can be, with None for one that is not a literal."""
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.Starred(value):
            return literals(value, assigned)
        case ast.IfExp(_, body, orelse):
            parts = [body, orelse]
        case ast.List(parts) | ast.Tuple(parts):
            pass
        case ast.Name(name) if name in assigned:
            parts, assigned = assigned[name], {k: v for k, v in assigned.items() if k != name}
        case _:
            return [None]
    return [text for part in parts for text in literals(part, assigned)]


def fields_in(template):
    for _, field, spec, _ in Formatter().parse(template):
        if field is not None:
            yield field
            yield from fields_in(spec)


def faults_in(source, flags):
    """A name stands for each value given it since the last finding, or else for its latest."""
    nodes = ast.walk(ast.parse(source))
    imported, assigned, recent = set(), {}, {}
    for node in sorted(nodes, key=lambda each: getattr(each, "lineno", 0)):
        match node:
            case ast.ImportFrom("simed.findings" | "simed.errors", names):
                imported |= {each.name for each in names} & set(FIRST_TEMPLATE)
            case ast.Assign([ast.Name(name)], value):
                assigned[name] = recent[name] = [*recent.get(name, []), value]
            case ast.Call(ast.Name(name) | ast.Attribute(attr="after" as name)) if (
                name in imported or isinstance(node.func, ast.Attribute)
            ):
                recent = {}
                for fault in faults_of(node, name, assigned, flags):
                    yield f"line {node.lineno}: {fault}"


def faults_of(call, name, assigned, flags):
    given = {each.arg for each in call.keywords}  # None stands for **figures
    given -= FIELDS_OF_A_REFUSAL if name == "refusal" else set()
    for place, argument in enumerate(call.args[FIRST_TEMPLATE[name] :]):
        for template in literals(argument, assigned):
            if template is None:
                yield f"{ast.unparse(argument)} is not a literal"
            for field in fields_in(template or ""):
                if not setting_named(field):
                    if not given & {field, None}:
                        yield f"no figure is given for {field}"
                elif field != TYPED and field not in flags:
                    yield f"no command has {field}"
                elif not place:
                    yield f"only a mend may name {field}"


def test_every_template_is_a_literal_that_can_be_filled():
    flags = {flag for own in released.flags().values() for flag in own}
    faults = [
        f"{path.relative_to(ROOT)}, {fault}"
        for package in ("simed", "optimizers")
        for path in (ROOT / package).rglob("*.py")
        for fault in faults_in(path.read_text(encoding="utf-8"), flags)
    ]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        ('danger("kind", f"{name} is full.")', "is not a literal"),
        ('text = name + "."\nnote("kind", text)', "is not a literal"),
        ('caution("kind", "It is {load:.0%}.", lode=1)', "no figure is given for load"),
        ('found.after("In {cell}.")', "no figure is given for cell"),
        ('refusal("{file} is empty.", file=path)', "no figure is given for file"),
        ('refusal("No.", "Use {--out:{name}}.")', "no figure is given for name"),
        ('refusal("No.", "Use {--owt}." if a else "Wait.")', "no command has --owt"),
        ('refusal("{--out} is full.")', "only a mend may name --out"),
    ],
)
def test_each_slip_is_noticed(source, fault):
    imports = "from simed.findings import caution, danger, note\nfrom simed.errors import refusal\n"
    (found,) = faults_in(imports + source, {"--out"})
    assert found.endswith(fault)

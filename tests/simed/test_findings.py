"""A template is filled only when it is shown, so a slip in a rare one would be a traceback."""

import ast
from string import Formatter

import pytest

from simed.findings import TYPED, setting_named
from tests import released
from tests.support import ROOT

FIRST_TEMPLATE = {"danger": 1, "caution": 1, "note": 1, "refusal": 0}
OF_METHODS = {"after": 0, "notes.danger": 1, "notes.caution": 1, "notes.read": 0}
OF_METHODS |= {"notes.assume": 0, "table.error": 0}
NOT_FIGURES = {"refusal": {"kind", "option", "at", "file", "place"}}
NOT_FIGURES["table.error"] = NOT_FIGURES["refusal"] | {"row", "column"}


def literals(node, assigned):
    """Each text that an argument can be, with None for one that is not a literal."""
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.Starred(value):
            return literals(value, assigned)
        case ast.IfExp(_, body, orelse):
            parts = [body, orelse]
        case ast.Call(ast.Name("for_role"), [_, *mends]):
            texts = literals(ast.List(mends), assigned)
            return [text and text.replace("$role", "seen") for text in texts]
        case ast.Attribute(attr="templates"):  # only passed on
            return []
        case ast.BinOp(left, ast.Add(), ast.IfExp() as right):  # a list, and perhaps another
            parts = [left, right]
        case ast.List(parts) | ast.Tuple(parts):
            pass
        case ast.Name(name) | ast.Attribute(attr=name) if name in assigned:
            parts, assigned = assigned[name], {k: v for k, v in assigned.items() if k != name}
        case _:
            return [None]
    return [text for part in parts for text in literals(part, assigned)]


def fields_in(template):
    for _, field, spec, _ in Formatter().parse(template):
        if field is not None:
            yield field
            yield from fields_in(spec)


def faults_in(tree, flags, constants):
    """A name stands for each value given it since the last finding, or else for its latest."""
    callers, assigned, recent = dict(OF_METHODS), dict(constants), {}
    for node in sorted(ast.walk(tree), key=lambda each: getattr(each, "lineno", 0)):
        match node:
            case ast.ImportFrom("simed.findings" | "simed.errors", names):
                callers |= {
                    n.name: FIRST_TEMPLATE[n.name] for n in names if n.name in FIRST_TEMPLATE
                }
            case ast.arg("says" | "mends" as name):  # only passed on
                assigned[name] = []
            case ast.Assign():
                for name, value in values_of(node):
                    assigned[name] = recent[name] = [*recent.get(name, []), value]
            case ast.Call(function):
                parts = ast.unparse(function).split(".")
                name = "after" if parts[1:][-1:] == ["after"] else ".".join(parts[-2:])
                if name in callers:
                    recent = {}
                    given = {each.arg for each in node.keywords} - NOT_FIGURES.get(name, set())
                    for fault in faults_of(node.args[callers[name] :], given, assigned, flags):
                        yield f"line {node.lineno}: {fault}"


def values_of(assignment):
    match assignment:
        case ast.Assign([ast.Name(name)], value):
            yield name, value
        case ast.Assign([ast.Tuple(names)], ast.Tuple(values)):
            yield from zip(map(ast.unparse, names), values, strict=False)


def faults_of(arguments, given, assigned, flags):
    """Among the names `given`, None stands for **figures."""
    for place, argument in enumerate(arguments):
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
    paths = [path for package in ("simed", "optimizers") for path in (ROOT / package).rglob("*.py")]
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in paths}
    statements = (each for tree in trees.values() for each in tree.body)
    constants = {name: [value] for each in statements for name, value in values_of(each)}
    faults = [
        f"{path.relative_to(ROOT)}, {fault}"
        for path, tree in trees.items()
        for fault in faults_in(tree, flags, constants)
    ]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        ('danger("kind", f"{name} is full.")', "is not a literal"),
        ('text = name + "."\nnote("kind", text)', "is not a literal"),
        ('caution("kind", "It is {load:.0%}.", lode=1)', "no figure is given for load"),
        ('export.notes.read("Took {name}.")', "no figure is given for name"),
        ('found.after("In {cell}.")', "no figure is given for cell"),
        ('refusal("{file} is empty.", file=path)', "no figure is given for file"),
        ('refusal("No.", "Use {--out:{name}}.")', "no figure is given for name"),
        ('refusal("No.", "Use {--owt}." if a else "Wait.")', "no command has --owt"),
        ('refusal("{--out} is full.")', "only a mend may name --out"),
    ],
)
def test_each_slip_is_noticed(source, fault):
    imports = "from simed.findings import caution, danger, note\nfrom simed.errors import refusal\n"
    (found,) = faults_in(ast.parse(imports + source), {"--out"}, {})
    assert found.endswith(fault)

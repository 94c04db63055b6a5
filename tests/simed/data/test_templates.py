"""Every message of reading and fitting can be worded, also those that no other test provokes."""

import ast
import re
from importlib import import_module
from pathlib import Path

import simed
from simed.app.workspace.preview import LABELS
from simed.data.reading.request import LOG_OPTIONS
from simed.findings import TERMINAL, TYPED, setting_named, settings_in

NOT_IN_THE_APP = {"productivity"}
SPEAKERS = {"refusal", "error", "read", "assume", "caution", "danger"}
WITH_A_KIND = {"caution", "danger"}
ROOT = Path(simed.__file__).parent / "data"
FILES = [*ROOT.glob("reading/*.py"), *ROOT.glob("fitting/*.py")]


def texts_in(node, function, module):
    """The literals that an argument stands for, with "seen" as any role."""
    match node:
        case ast.Constant(str(text)):
            return [text.replace("$role", "seen")]
        case ast.Name(name):
            above = [
                each
                for each in ast.walk(function)
                if isinstance(each, ast.Assign)
                and each.lineno < node.lineno
                and name in re.findall(r"\w+", ast.unparse(each.targets[0]))
            ]
            if not above:
                known = getattr(module, name, ())
                return texts_in(ast.parse(repr(known)), function, module)
            last = max(above, key=lambda each: each.lineno)
            if isinstance(last.targets[0], ast.Name):
                return texts_in(last.value, function, module)
            place = [each.id for each in last.targets[0].elts].index(name)
            return texts_in(last.value.elts[place], function, module)
        case ast.Attribute(ast.Name(owner), name):
            known = getattr(getattr(module, owner, None), name, ())
            return texts_in(ast.parse(repr(known)), function, module)
        case ast.IfExp():
            return [
                t for each in (node.body, node.orelse) for t in texts_in(each, function, module)
            ]
        case ast.Call():  # for_role
            return [text for each in node.args[1:] for text in texts_in(each, function, module)]
    assert not isinstance(node, ast.JoinedStr), f"{module.__name__}:{node.lineno} is no literal"
    return [
        text for each in ast.iter_child_nodes(node) for text in texts_in(each, function, module)
    ]


def messages():
    """The place, the templates and the names of the figures of each."""
    for path in FILES:
        module = import_module(f"simed.data.{path.parent.name}.{path.stem}")
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for function in (each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef)):
            for call in (each for each in ast.walk(function) if isinstance(each, ast.Call)):
                name = ast.unparse(call.func).rpartition(".")[2]
                given = call.args[name in WITH_A_KIND :] if name in SPEAKERS else []
                if texts := [text for each in given for text in texts_in(each, function, module)]:
                    yield f"{path.name}:{call.lineno}", texts, {each.arg for each in call.keywords}


def fields_in(template):
    for _, field, inner, _ in TERMINAL.parse(template):
        yield from [field, *fields_in(inner)] if field else []


def test_each_message_is_given_its_figures_and_names_options_only_in_its_mends():
    found = list(messages())
    assert len(found) > 100
    for place, (says, *mends), given in found:
        needed = {f for each in (says, *mends) for f in fields_in(each) if not setting_named(f)}
        assert needed <= given, place
        assert not settings_in(says), place


def test_each_option_that_is_named_exists_and_has_a_field_or_is_left_out_on_purpose():
    named = {name for _, texts, _ in messages() for text in texts for name in settings_in(text)}
    assert {"seen", "shift_codes"} < named - {TYPED} <= set(LOG_OPTIONS)
    assert set(LOG_OPTIONS) - {each.key for each in LABELS} == NOT_IN_THE_APP


def test_no_text_spells_a_flag_out():
    for path in FILES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                outside_code = re.sub("`.*?`", "", node.value)
                assert not re.search(r"(?<!\{)--[a-z]", outside_code), f"{path.name}:{node.lineno}"

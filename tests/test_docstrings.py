"""Each public name explains its arguments and has an example. `tests/manual.py` runs those."""

import ast
import inspect
import re
import textwrap
from itertools import pairwise

import pytest

from tests.support import public_objects

OBJECTS = public_objects()


def unexplained(function, text):
    names = set(inspect.signature(function).parameters) - {"self", "cls"}
    return {name for name in names if not re.search(rf"(?m)`{name}`|^ +\**{name}:", text)}


def undescribed_fields(cls):
    body = ast.parse(textwrap.dedent(inspect.getsource(cls))).body[0].body
    return [
        field.target.id
        for field, after in pairwise([*body, None])
        if isinstance(field, ast.AnnAssign) and not isinstance(after, ast.Expr)
        if not re.search(rf"(?m)`{field.target.id}`|^ +{field.target.id}:", cls.__doc__)
        if not field.target.id.startswith("_")
    ]


@pytest.mark.parametrize("name", OBJECTS)
def test_a_public_name_is_explained(name):
    own = OBJECTS[name]
    assert ">>> " in (own.__doc__ or "")
    if not inspect.isclass(own):
        assert unexplained(own, own.__doc__) == set()
        return
    assert undescribed_fields(own) == []
    if "\n    def __init__" in inspect.getsource(own):
        assert unexplained(own.__init__, own.__doc__) == set()
    for key in vars(own):
        method = getattr(own, key, None)
        is_written_here = inspect.isroutine(method) and f"def {key}(" in inspect.getsource(own)
        if is_written_here and callable(method) and not key.startswith("_"):
            assert method.__doc__, key
            everywhere = {"values", "progress"} if name.startswith("simed.Work") else set()
            assert unexplained(method, method.__doc__) <= everywhere, key

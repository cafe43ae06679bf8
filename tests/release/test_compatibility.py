"""The comparisons pass an addition, and nothing else."""

import pytest

from tests.release.compatibility import lost_flags, lost_signatures, lost_types, lost_values
from tests.release.description import signature

FLAG = {"required": False, "values": [1, 1], "repeats": True, "choices": ["a", "b"], "default": "a"}


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: None, False),
        (lambda a=0, b=1, c=2: None, False),
        (lambda a, b=1: None, True),
        (lambda z, b=1, *, c=2: None, True),
        (lambda a, d=0, b=1, *, c=2: None, True),
        (lambda a, b=3, *, c=2: None, True),
        (lambda a, b, *, c=2: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, /, b=1, *, c=2: None, True),
        (lambda a, b=1, *, c=2, d: None, True),
    ],
)
def test_signatures(later, breaks):
    then = {"f": signature(lambda a, b=1, *, c=2: None)}
    assert any(lost_signatures(then, {"f": signature(later)})) == breaks


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        ({"--x": FLAG | {"choices": ["a", "b", "c"], "values": [0, None]}, "--y": FLAG}, False),
        ({"--y": FLAG}, True),
        ({"--x": FLAG, "--y": FLAG | {"required": True}}, True),
        ({"--x": FLAG | {"required": True}}, True),
        ({"--x": FLAG | {"choices": ["a"]}}, True),
        ({"--x": FLAG | {"values": [2, 2]}}, True),
        ({"--x": FLAG | {"values": [0, 0]}}, True),
        ({"--x": FLAG | {"repeats": False}}, True),
        ({"--x": FLAG | {"default": "b"}}, True),
    ],
)
def test_flags(later, breaks):
    assert any(lost_flags({"command": {"--x": FLAG}}, {"command": later})) == breaks


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        ({"a": ["int"], "b": ["str"]}, False),
        ({"b": ["float"]}, True),
        ({"a": ["float", "str"]}, True),
        ({"a": ["None"]}, True),
    ],
)
def test_types(later, breaks):
    assert any(lost_types({"a": ["None", "float"]}, later)) == breaks


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        ({"a": [{"b": 1, "c": 2}], "d": 3}, False),
        ({"a": [{"c": 1}]}, True),
        ({"a": [{"b": 2}]}, True),
        ({"a": []}, True),
    ],
)
def test_values(later, breaks):
    assert any(lost_values({"a": [{"b": 1}]}, later)) == breaks

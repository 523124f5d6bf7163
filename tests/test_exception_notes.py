"""An exception that ends a search carries the best point so far."""

import ast
import dataclasses
import re
import traceback

import pytest

from common import BOX, Spy, every_entry, q
from scga import minimize, scga


@dataclasses.dataclass(frozen=True)
class Frozen(Exception):
    code: int = 0


def failing_after(calls, error):
    def func(x):
        if len(spy.values) == calls:
            raise error
        return q(x)

    spy = Spy(func)
    return spy


def caught(action):
    try:
        action()
    except BaseException as error:
        return error
    pytest.fail("nothing was raised")


@every_entry
@pytest.mark.parametrize("kind", [KeyboardInterrupt, RuntimeError, SystemExit, Frozen])
def test_the_note_gives_the_best_point_to_all_its_digits(solve, kind):
    error = kind()
    spy = failing_after(30, error)
    assert caught(lambda: solve(spy)) is error
    (note,) = error.__notes__
    calls, x, fun = re.fullmatch(
        r"After (\d+) calls, .* x = (\[.*\]), with fun = (.*)", note
    ).groups()
    assert (int(calls), float(fun)) == (30, min(spy.values))
    assert ast.literal_eval(x) == spy.points[spy.values.index(float(fun))]
    assert note in "".join(traceback.format_exception(type(error), error, None))


@every_entry
def test_there_is_no_note_before_the_first_value(solve):
    error = caught(lambda: solve(failing_after(0, RuntimeError())))
    assert type(error) is RuntimeError and not hasattr(error, "__notes__")


def test_an_exception_keeps_its_own_notes_and_context():
    error, context = RuntimeError(), KeyError()
    error.__notes__, error.__context__ = ["mine"], context
    caught(lambda: minimize(failing_after(5, error), BOX, seed=0))
    assert error.__context__ is context and error.__notes__[0] == "mine"
    assert error.__notes__[1].startswith("After 5 calls")


def test_an_error_of_the_callback_or_the_observer_gets_the_note_too():
    for action in (
        lambda: minimize(q, BOX, seed=0, callback=lambda best: 1 / 0),
        lambda: scga(q, BOX, seed=0, observer=lambda event: 1 / 0),
    ):
        assert caught(action).__notes__[0].startswith("After 1 calls")

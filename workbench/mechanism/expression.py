"""Arithmetic on named parameters. An expression is parsed into steps for a stack, and is never run as code."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Floats
from workbench.core.errors import InputError, nearest_hint, quoted

Value = float | Floats
Step = tuple[str, float | str]

_FUNCTIONS: Mapping[str, Callable[..., Value]] = {
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sin": lambda angle: np.sin(np.radians(angle)),
    "cos": lambda angle: np.cos(np.radians(angle)),
    "tan": lambda angle: np.tan(np.radians(angle)),
    "asin": lambda ratio: np.degrees(np.arcsin(ratio)),
    "acos": lambda ratio: np.degrees(np.arccos(ratio)),
    "atan": lambda ratio: np.degrees(np.arctan(ratio)),
    "atan2": lambda y, x: np.degrees(np.arctan2(y, x)),
}
_OPERATIONS: Mapping[str, Callable[..., Value]] = {
    **_FUNCTIONS,
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negative": np.negative,
}
CONSTANTS = {"pi": math.pi}
NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{NAME.pattern}|\S")


@dataclass(frozen=True)
class Expression:
    """A coordinate or a radius. Make one with `Expression.of(2.5)` or `Expression.of("r * cos(30)")`."""

    text: str
    steps: tuple[Step, ...]

    @classmethod
    def of(cls, source: float | str) -> "Expression":
        if not isinstance(source, str):
            return cls(repr(float(source)), (("number", float(source)),))
        limits.check_count(len(source), limits.EXPRESSION_CHARACTERS, "characters in the expression")
        return cls(source, _Parser(source).steps())

    def plus(self, name: str) -> "Expression":
        """With a parameter added. Its text stays as it was typed."""
        return Expression(self.text, (*self.steps, ("name", name), ("+", 2)))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The parameters and derived values that it uses, in order of appearance."""
        return tuple(dict.fromkeys(str(item) for kind, item in self.steps if kind == "name"))

    def value(self, known: Mapping[str, Value]) -> Value:
        """Its value, for numbers or arrays in `known`. Where it has none, as for sqrt(-1), that is NaN or infinite."""
        if len(self.steps) == 1:
            item = self.steps[0][1]
            return item if not isinstance(item, str) else known[item] if item in known else CONSTANTS[item]
        stack: list[Value] = []
        with np.errstate(all="ignore"):
            for kind, item in self.steps:
                if isinstance(item, str):
                    stack.append(known[item] if item in known else CONSTANTS[item])
                elif kind == "number":
                    stack.append(item)
                else:
                    stack[-int(item) :] = [_OPERATIONS[kind](*stack[-int(item) :])]
        return stack[0]


class _Parser:
    """Recursive descent. A power binds tighter than a sign, and groups to the right: -2^2 is -4."""

    def __init__(self, text: str) -> None:
        self._tokens = [*_TOKEN.findall(text), ""][::-1]
        self._steps: list[Step] = []

    def steps(self) -> tuple[Step, ...]:
        self._sum(0)
        if self._tokens[-1]:
            raise self._unexpected("one of + - * / ^")
        return tuple(self._steps)

    def _unexpected(self, expected: str) -> InputError:
        token = self._tokens[-1]
        return InputError(f"it {f'has {quoted(token)}' if token else 'ends'} where {expected} was expected.")

    def _take(self, *tokens: str) -> str:
        return self._tokens.pop() if self._tokens[-1] in tokens else ""

    def _expect(self, token: str) -> None:
        if not self._take(token):
            raise self._unexpected(quoted(token))

    def _sum(self, depth: int) -> None:
        self._product(depth)
        while operator := self._take("+", "-"):
            self._product(depth)
            self._steps.append((operator, 2))

    def _product(self, depth: int) -> None:
        self._signed(depth)
        while operator := self._take("*", "/"):
            self._signed(depth)
            self._steps.append((operator, 2))

    def _signed(self, depth: int) -> None:
        limits.check_count(depth, limits.EXPRESSION_DEPTH, "levels in the expression")
        if sign := self._take("+", "-"):
            self._signed(depth + 1)
            if sign == "-":
                self._steps.append(("negative", 1))
            return
        self._operand(depth)
        if self._take("^"):
            self._signed(depth + 1)
            self._steps.append(("^", 2))

    def _operand(self, depth: int) -> None:
        token = self._tokens[-1]
        if self._take("("):
            self._sum(depth + 1)
            self._expect(")")
        elif _NUMBER.fullmatch(token):
            self._steps.append(("number", float(self._tokens.pop())))
        elif not NAME.fullmatch(token):
            raise self._unexpected("a number or a name")
        elif self._tokens.pop() and self._take("("):
            self._call(token, depth + 1)
        else:
            self._steps.append(("name", token))

    def _call(self, function: str, depth: int) -> None:
        if function not in _FUNCTIONS:
            raise InputError(f"the function {quoted(function)} is unknown.{nearest_hint(function, _FUNCTIONS)}")
        count = 2 if function == "atan2" else 1
        for index in range(count):
            self._sum(depth)
            self._expect(")" if index == count - 1 else ",")
        self._steps.append((function, count))

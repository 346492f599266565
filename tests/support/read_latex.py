"""Reads printed LaTeX back as a person would, and gives its value. It shares no code with the printer.

It is strict where people would misread: adjacent digits are one number, a number before a fraction of
numbers is refused, and so are a second exponent and a factor after a slash.
"""

import re

import mpmath

_IGNORED = re.compile(r"\\(left|right|[bB]igg?[lr]|q?quad|allowbreak)(?![a-zA-Z])|\\[!,]|\{\}")
_STOPS = {"+", "-", ")", "}", "]", ",", "/", None}


def tokens_of(tex):
    tex = re.sub(r"\\backslash\s*\\q?quad\s*", "", tex)
    tex = re.sub(r"(?<=\d)\s+(?=\d)", "", _IGNORED.sub(" ", tex))
    return re.findall(r"\d+|(?:\\[a-zA-Z]+|[a-zA-Z])(?:_\{\d+\})?|\S", tex)


def value_of(tex, symbols, functions=()):
    """`symbols` and `functions` map printed names, such as \\rho and m_{1}, to values and to callables."""
    reader = _Reader(tokens_of(tex), {"e": mpmath.e, **symbols}, {r"\exp": mpmath.exp, **dict(functions)})
    value = reader.sum()
    assert reader.peek() is None, f"unread: {reader.tokens[::-1]} in {tex}"
    return value


class _Reader:
    def __init__(self, tokens, symbols, functions):
        self.tokens, self.symbols, self.functions = tokens[::-1], symbols, functions

    def peek(self):
        return self.tokens[-1] if self.tokens else None

    def accept(self, *wanted):
        return self.tokens.pop() if self.peek() in wanted else None

    def group(self, opening, closing):
        assert self.accept(opening)
        value = self.sum()
        assert self.accept(closing)
        return value

    def sum(self):
        total = -self.product() if self.accept("-") else self.product()
        while sign := self.accept("+", "-"):
            total += self.product() if sign == "+" else -self.product()
        return total

    def product(self):
        value = 1
        while True:
            assert not (
                self.peek().isdigit() and re.match(r"\\frac\{\d+\}\{\d+\}", "".join(self.tokens[-2::-1]))
            )
            value *= self.power()
            if self.accept("/"):
                value /= self.power()
                assert self.peek() in _STOPS - {"/"}, "a/b c is ambiguous"
            if self.peek() in _STOPS:
                return value
            self.accept(r"\cdot", r"\times")

    def power(self):
        value = self.atom()
        return mpmath.power(value, self.group("{", "}")) if self.accept("^") else value

    def atom(self):
        if self.peek() == "(":
            return self.group("(", ")")
        token = self.tokens.pop()
        if token.isdigit():
            return mpmath.mpf(int(token))
        if token == r"\frac":
            value = self.group("{", "}") / self.group("{", "}")
            assert self.peek() != "^", "the power of a fraction needs brackets"
            return value
        if token == r"\sqrt":
            return mpmath.sqrt(self.group("{", "}"))
        if token in self.functions:
            return self.functions[token](self.group("(", ")"))
        return self.symbols[token]

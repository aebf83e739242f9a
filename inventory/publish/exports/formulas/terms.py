"""Arithmetic that writes itself down: each result is both a spreadsheet's formula and its value."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

# How tightly a term holds together, which decides its brackets.
_SUM, _PRODUCT, _WHOLE = range(3)


@dataclass(frozen=True)
class Term:
    text: str
    value: float
    rank: int = _WHOLE

    def _within(self, rank: int) -> str:
        return self.text if self.rank >= rank else f"({self.text})"

    def __add__(self, other: "Term | float") -> "Term":
        other = term(other)
        return Term(f"{self.text}+{other.text}", self.value + other.value, _SUM)

    def __sub__(self, other: "Term | float") -> "Term":
        other = term(other)
        return Term(f"{self.text}-{other._within(_PRODUCT)}", self.value - other.value, _SUM)

    def __rsub__(self, other: float) -> "Term":
        return term(other) - self

    def __mul__(self, other: "Term | float") -> "Term":
        other = term(other)
        return Term(f"{self._within(_PRODUCT)}*{other._within(_PRODUCT)}", self.value * other.value, _PRODUCT)

    def __truediv__(self, other: "Term | float") -> "Term":
        other = term(other)
        return Term(f"{self._within(_PRODUCT)}/{other._within(_WHOLE)}", self.value / other.value, _PRODUCT)


def term(number: Term | float) -> Term:
    return number if isinstance(number, Term) else Term(repr(number), number)


def total(terms: Iterable[Term]) -> Term:
    parts = list(terms)
    return reduce(Term.__add__, parts) if parts else term(0)


def decayed(exponent: Term) -> Term:
    """exp(-exponent)"""
    return Term(f"EXP(-{exponent._within(_PRODUCT)})", math.exp(-exponent.value))


def least(one: Term, other: Term | float) -> Term:
    return Term(f"MIN({one.text},{term(other).text})", min(one.value, term(other).value))


def most(one: Term, other: Term | float) -> Term:
    return Term(f"MAX({one.text},{term(other).text})", max(one.value, term(other).value))


def if_positive(test: Term, then: Term, otherwise: Term) -> Term:
    return Term(f"IF({test.text}>0,{then.text},{otherwise.text})", (then if test.value > 0 else otherwise).value)


def share_taken(wanted: Term, offered: Term) -> Term:
    """What part of `offered` meets `wanted`: all of it at most, and zero where there is none."""
    ratio = f"{wanted._within(_PRODUCT)}/{offered._within(_WHOLE)}"
    value = min(wanted.value / offered.value, 1) if offered.value > 0 else 0
    return Term(f"IF({offered.text}>0,MIN({ratio},1),0)", value)


def cohorts_left(added: list[Term], k: list[Term], years: list[Term], head_start: Term) -> Term:
    """What is left in the last of `years` of each year's deposit, under its own k. Each list is a run of one column."""

    def span(cells: list[Term]) -> str:
        return f"{cells[0].text}:{cells[-1].text}"

    value = sum(
        mass.value * math.exp(-rate.value * (years[-1].value - year.value + head_start.value))
        for mass, rate, year in zip(added, k, years, strict=True)
    )
    age = f"{years[-1].text}-{span(years)}+{head_start.text}"
    return Term(f"SUMPRODUCT({span(added)}*EXP(-{span(k)}*({age})))", value)

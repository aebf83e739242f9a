"""Findings, the two exceptions, and the log that lets one pass report every problem."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from inventory.codes import CODES, Level

SHOWN_PROBLEMS = 200
DETAILS = "finding-details.csv"


class Instance(NamedTuple):
    """One of the things that a finding saw. It can be accepted without the others."""

    place: str
    words: str
    regions: tuple[str, ...] = ()
    years: tuple[int, ...] = ()
    is_cut: bool = False  # the words speak of more regions or years than it still has
    tonnes: float | None = None  # that it concerns
    share: float | None = None  # of all the waste


@dataclass(frozen=True)
class Finding:
    """Problems stop a run, warnings point at likely slips, and notes say how input was read."""

    code: str
    place: str
    message: str  # whole, as it is printed
    regions: tuple[str, ...] = ()  # empty where it concerns none in particular
    years: tuple[int, ...] = ()
    instances: tuple[Instance, ...] = ()  # if the message was made of them, and of `advice`
    advice: str = ""
    reason: str = ""  # for which the project accepts it
    accepted_in: str = ""
    is_summary: bool = False  # of other findings, which its log still holds

    @property
    def level(self) -> Level:
        return CODES[self.code].level

    @property
    def remedy(self) -> str:
        return CODES[self.code].remedy

    def as_record(self) -> dict[str, Any]:
        words = {name: getattr(self, name) for name in ("code", "level", "place", "message", "remedy")}
        accepted = {"reason": self.reason, "accepted_in": self.accepted_in} if self.reason else {}
        return words | {"regions": list(self.regions), "years": list(self.years), "accepted": bool(accepted)} | accepted


def finding(code: str, place: object, message: str, regions: Iterable[str] = (), years: Iterable[int] = ()) -> Finding:
    return Finding(code, str(place), message, tuple(dict.fromkeys(regions)), tuple(sorted(set(map(int, years)))))


def finding_at(code: str, place: object, what: str, regions: Iterable[str] = (), years: Iterable[int] = ()) -> Finding:
    """A finding whose message begins with its place."""
    return finding(code, place, f"{place}: {what}", regions, years)


def _summary(alike: list[Finding]) -> Finding:
    """Findings of one code as one, of which they are the instances."""
    first = alike[0]
    instances = [
        one for own in alike for one in own.instances or [Instance(own.place, own.message, own.regions, own.years)]
    ]
    message = f"{first.message} There are {len(alike) - 1:,} more findings of this kind, in {DETAILS}."
    regions, years = (r for own in alike for r in own.regions), (y for own in alike for y in own.years)
    return replace(
        finding(first.code, first.place, message, regions, years), instances=tuple(instances), is_summary=True
    )


class InputError(ValueError):
    """Something that the user can mend. Each of `problems` names the place and the remedy."""

    def __init__(self, *problems: str | Finding) -> None:
        super().__init__(*(own.message if isinstance(own, Finding) else own for own in problems))
        self.problems: tuple[str, ...] = self.args
        self._given = problems

    def as_findings(self, code: str, place: object) -> list[Finding]:
        """Problems raised as plain words take `code`, and the file and row that they begin with, or else `place`."""
        row = re.compile(rf"(?:\S*?\.toml|{re.escape(str(place))})(?=[ ,:])(, [^:]*(?=:))?")
        return [
            own if isinstance(own, Finding) else Finding(code, at[0] if (at := row.match(own)) else str(place), own)
            for own in self._given
        ]

    def __str__(self) -> str:
        hidden = len(self.problems) - SHOWN_PROBLEMS
        more = [f"... and {hidden} more problems."] if hidden > 0 else []
        if any(DETAILS in problem for problem in self.problems):
            more.append(f"No run wrote that table. `inventory check PROJECT --details {DETAILS}` writes it.")
        return "\n".join([*self.problems[:SHOWN_PROBLEMS], *more])


class BalanceError(RuntimeError):
    """Carbon was not conserved, so the results are withheld."""


class Findings:
    """A log to which the stages and the checks add, and from which nothing is taken.

    It is read through `review`, which parts a finding into what the project accepts and what stands.
    """

    def __init__(self) -> None:
        self._by_level: dict[Level, dict[str, Finding]] = {"problem": {}, "warning": {}, "note": {}}
        self.readings: list[dict[str, Any]] = []  # the account of each series, also where the run goes on to fail
        self.review: Callable[[Finding], Iterable[Finding]] = lambda found: (found,)
        self.most_alike: int | None = None  # more problems or warnings of one code are read as one

    def __iter__(self) -> Iterator[Finding]:
        return (part for own in self.as_found() for part in self.review(own))

    def as_found(self) -> list[Finding]:
        return [own for level in self._by_level for own in self._of(level)]

    def _of(self, level: Level) -> list[Finding]:
        found = list(self._by_level[level].values())
        if self.most_alike is None or level == "note":
            return found
        alike = defaultdict(list)
        for own in found:
            alike[own.code].append(own)
        return [one for own in alike.values() for one in ([_summary(own)] if len(own) > self.most_alike else own)]

    def standing(self, level: Level) -> list[Finding]:
        return [part for own in self._of(level) for part in self.review(own) if not part.reason]

    def add(self, code: str, place: object, message: str, regions: Iterable[str] = ()) -> None:
        self.extend([finding(code, place, message, regions)])

    def add_at(self, code: str, place: object, what: str) -> None:
        self.extend([finding_at(code, place, what)])

    def extend(self, found: Iterable[Finding]) -> None:
        for own in (own for own in found if not own.is_summary):
            self._by_level[own.level].setdefault(own.message, own)

    @property
    def problems(self) -> list[str]:
        return [own.message for own in self._of("problem")]

    @property
    def warnings(self) -> list[str]:
        return [own.message for own in self.standing("warning")]

    @property
    def notes(self) -> list[str]:
        return [own.message for own in self.standing("note")]

    @property
    def problem_count(self) -> int:
        return len(self._by_level["problem"])

    @contextmanager
    def collecting(self, code: str, place: object) -> Iterator[None]:
        """Record an InputError and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.extend(error.as_findings(code, place))

    def raise_problems(self) -> None:
        if self.problem_count:
            raise InputError(*self._of("problem"))

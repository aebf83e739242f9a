"""Parting findings into what a project accepts and what stands, and refusing what stands."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, NamedTuple

from inventory.checks.instances import scope, worded
from inventory.errors import Finding, InputError, Instance, finding, finding_at
from inventory.words import listing, year_spans


class Stage(Enum):
    """Where a finding arises. Only a stage that was run can show an acceptance to be idle."""

    CENTRAL = auto()
    DRAWS = auto()
    SAVING = auto()
    ANOTHER_MACHINE = auto()


def _stage(code: str) -> Stage:
    if code in ("few-draws", "recovery-capped-in-draws", "value-outside-interval"):
        return Stage.DRAWS
    if code.startswith("proxy-") or code in ("mass-unplaced", "region-without-shape", "region-without-population"):
        return Stage.SAVING
    return Stage.ANOTHER_MACHINE if code == "font-missing" else Stage.CENTRAL


class Acceptance(NamedTuple):
    """An [[accept]] table in the model's terms. None stands for all."""

    code: str
    reason: str
    place: str
    regions: Sequence[str] | None
    years: Sequence[int] | None
    is_own: bool  # in the project's own file
    # A file speaks only for what it can know: not a nation for its host, nor a parent for what a child includes.
    known_regions: Sequence[str] | None = None
    known_files: Sequence[str] = ()

    def part(self, own: Instance) -> tuple[list[Instance], list[Instance]]:
        """What it accepts of an instance, and what it leaves."""
        allowed = self.regions
        if self.known_regions is not None and not any(_is_in(own.place, file) for file in self.known_files):
            allowed = [region for region in self.known_regions if allowed is None or region in allowed]
        regions = tuple(region for region in own.regions if allowed is None or region in allowed)
        years = tuple(year for year in own.years if self.years is None or year in self.years)
        if (allowed is not None and not regions) or (self.years is not None and not years):
            return [], [own]
        left = []
        if others := tuple(region for region in own.regions if region not in regions):
            left.append(own._replace(regions=others, is_cut=True))
        if other_years := tuple(year for year in own.years if year not in years):
            left.append(own._replace(regions=regions, years=other_years, is_cut=True))
        return [own._replace(regions=regions, years=years, is_cut=own.is_cut or bool(left))], left


def _is_in(place: str, file: str) -> bool:
    return place == file or place.startswith((f"{file},", f"{file} "))


@dataclass(frozen=True)
class Acceptances:
    tables: Sequence[Acceptance]  # where two hold, the first gives the reason

    @classmethod
    def from_record(cls, records: Iterable[Mapping[str, Any]]) -> "Acceptances":
        return cls([Acceptance(**own) for own in records])

    def as_record(self) -> list[dict[str, Any]]:
        return [own._asdict() for own in self.tables]

    def review(self, found: Finding) -> list[Finding]:
        """What stands of a finding, if anything does, and then the part that each table accepts."""
        left, accepted = _instances(found), []
        for table in (table for table in self.tables if table.code == found.code):
            parts = [table.part(own) for own in left]
            left = [own for _, rest in parts for own in rest]
            if taken := [own for some, _ in parts for own in some]:
                accepted.append(replace(_only(found, taken), reason=table.reason, accepted_in=table.place))
        return [_only(found, left), *accepted] if left else accepted

    def not_used(self, findings: Sequence[Finding], stage: Stage) -> Iterator[Finding]:
        """Only the project's own: a child may have mended what its parent accepted."""
        for table in (table for table in self.tables if table.is_own and _stage(table.code) is stage):
            alike = [own for found in findings if found.code == table.code for own in _instances(found)]
            if not any(table.part(own)[0] for own in alike):
                what = f"there is no finding '{table.code}' to accept. Delete the table."
                if alike:
                    regions = listing(dict.fromkeys(region for own in alike for region in own.regions))
                    years = year_spans(year for own in alike for year in own.years)
                    what = (
                        f"it accepts nothing, since the findings '{table.code}' name {regions or 'no region'}, and "
                        f"{years or 'no year'}. Correct or remove its `regions` and `years`."
                    )
                    what += ' `years` lists single years, and a period is written "1990-1999".' * bool(table.years)
                yield finding_at("acceptance-not-used", table.place, what)


def _instances(found: Finding) -> list[Instance]:
    return list(found.instances) or [Instance(found.place, found.message, found.regions, found.years)]


def _only(found: Finding, instances: list[Instance]) -> Finding:
    """The finding, narrowed to some of its instances."""
    if instances == _instances(found):
        return found
    if found.instances:
        return worded(found.code, instances, found.advice)
    message = f"{found.message} (Here only {', and '.join(map(scope, instances))}.)"
    regions, years = (r for own in instances for r in own.regions), (y for own in instances for y in own.years)
    return finding(found.code, found.place, message, regions, years)


def with_codes(warnings: Iterable[str], findings: Iterable[Mapping[str, Any]]) -> list[str]:
    """Each warning with the code by which it can be accepted. Those of release 0.1.0 have none."""
    codes = {own["message"]: own["code"] for own in findings}
    return [f"{warning} [{codes[warning]}]" if warning in codes else warning for warning in warnings]


def refuse_warnings(warnings: Sequence[str], findings: Iterable[Mapping[str, Any]]) -> None:
    if warnings:
        raise InputError(
            *with_codes(warnings, findings),
            f"Warnings that are not accepted: {len(warnings)}, and a strict run allows none. Mend each, or give its "
            "code and a reason under [[accept]] in the project file.",
        )

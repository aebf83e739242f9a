"""The keys of inventory.toml."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from inventory import limits
from inventory.codes import CODES
from inventory.inflows.settings import GapError, SeriesSettings, Stream
from inventory.model.flows import Model, variables_of
from inventory.model.methods import METHODS
from inventory.spatial.boundaries import BoundaryFile
from inventory.spatial.grid import COARSEST, FINEST
from inventory.tables.register.columns import RegisterFile
from inventory.tables.source import Section, TableFile, Texts, Year, as_list
from inventory.words import as_choice, nearest, suggest

DEPOSITS, SITES = "deposits", "sites"
USES = ("flared", "energy")
LAYERED = ("parameters", "climate", "accept")
Axis = Literal["region", "year", "component"]
Zone = Annotated[
    Literal["temperate-dry", "temperate-wet", "tropical-dry", "tropical-wet"],
    BeforeValidator(lambda zone: re.sub("[ _]", "-", zone.lower()) if isinstance(zone, str) else zone),
]


class Decay(Section):
    follows: Literal["cohort", "calendar"] = "cohort"
    delay_months: Annotated[float, Field(ge=0, le=6)] = 6


class Uncertainty(Section):
    draws: Annotated[int, Field(ge=0, le=limits.DRAWS)] = 1000
    seed: Annotated[int, Field(ge=0)] = 0
    varies_by: list[Axis] = []
    gaps: bool = False
    gap_error: GapError | None = None
    memory_gb: Annotated[float, Field(gt=0)] = 4
    workers: Annotated[int, Field(ge=1)] | None = None
    chunk_draws: Annotated[int, Field(ge=1)] | None = None


class Component(Section):
    like: str | None = None
    material: str | None = None
    stream: str | None = None


class Recovery(Section):
    flared: SeriesSettings | None = None
    energy: SeriesSettings | None = None
    cap: bool | None = None

    @property
    def tables(self) -> dict[str, SeriesSettings]:
        return {use: source for use in USES if (source := getattr(self, use))}


class Sites(RegisterFile):
    incomplete: Literal["error", "skip"] = "error"
    growth_error: GapError = 0.03
    waste_error: GapError = 0.15


class Reference(Section):
    label: str = "the reference"
    last_year: Year | None = None
    file: Path | None = None


class Maps(Section):
    years: Annotated[list[Year], Field(max_length=4)] = []
    population: str | None = None


class Grid(Section):
    resolution: Annotated[float, Field(ge=FINEST, le=COARSEST)] | None = None
    proxy: Literal["urban", "area"] | Path = "urban"
    weight: str | None = None
    columns: dict[str, str] = {}
    counts: bool = False
    allow_unplaced: bool = False

    @property
    def file(self) -> Path | None:
        return self.proxy if isinstance(self.proxy, Path) else None


def _acceptable(written: str) -> str:
    if (code := as_choice(written).replace("_", "-")) not in CODES:
        near = nearest(code, CODES)
        advice = f"It may be '{near}'" if near else "`inventory check` prints the code after each warning"
        raise ValueError(f"no finding has the code '{written}'. {advice}")
    if CODES[code].level == "problem" or code == "acceptance-not-used":
        what = "is a problem, which " * (CODES[code].level == "problem")
        raise ValueError(f"'{code}' {what}can't be accepted. {CODES[code].remedy.removesuffix('.')}")
    return code


def _not_blank(reason: str) -> str:
    if not any(letter.isalnum() for letter in reason):
        raise ValueError("it is blank. Say why the input is right as it stands, for whoever reviews the report")
    return " ".join(reason.split())


def _each_year(written: Any) -> list[Any]:
    years: list[Any] = []
    for own in as_list(written):
        if isinstance(own, str) and (span := re.fullmatch(r" *(\d{4}) *[-–:] *(\d{4}) *", own)):
            if span[1] > span[2]:
                raise ValueError(f"'{own}' runs backwards. Put the first year first")
            years += range(int(span[1]), int(span[2]) + 1)
        else:
            years.append(own)
    return years


def _all_or(listed: Any) -> BeforeValidator:
    return BeforeValidator(lambda written: written if written == "all" else listed(written))


class Totals(Section):
    """The rows of totals.csv."""

    variables: Annotated[Annotated[list[str], Field(min_length=1)] | Literal["all"], _all_or(as_list)] | None = None
    years: Annotated[Annotated[list[Year], Field(min_length=1)] | Literal["all"], _all_or(_each_year)] | None = None


class Accept(Section):
    """Without `regions` or `years` it holds for all. An empty list is refused, as it may mean all or none."""

    code: Annotated[str, AfterValidator(_acceptable)]
    reason: Annotated[str, AfterValidator(_not_blank)]
    regions: Annotated[Texts, Field(min_length=1)] = []
    years: Annotated[list[Year], BeforeValidator(_each_year), Field(min_length=1)] = []


class AcceptKeys(Section):
    """One [[accept]] table. Those of all layers add up, so they are not inherited as keys."""

    accept: Accept


class RowKeys(Section):
    """The keys that give parameter rows. A child's rows lie over its parent's, so these keys are not inherited."""

    parameters: list[TableFile] = []
    climate: dict[str, Zone] = {}
    materials: dict[str, str] = {}


class Settings(Section):
    format: Literal[1]
    name: str
    description: str = ""
    source: str = ""
    years: tuple[Year, Year]
    method: Literal[tuple(METHODS)]  # type: ignore[valid-type]
    gwp: Literal["AR4", "AR5", "AR6"] = "AR5"
    add_fossil: bool = False
    regions: Literal["china", "world"] | None = None
    boundaries: BoundaryFile | None = None
    decay: Decay = Decay()
    uncertainty: Uncertainty = Uncertainty()
    deposits: SeriesSettings | None = None
    sites: Sites | None = None
    series: dict[str, SeriesSettings] = {}
    factors: dict[str, str] = {}
    streams: dict[str, Stream] = {}
    recovery: Recovery = Recovery()
    components: dict[str, Component] = {}
    groups: dict[str, Texts] = {}
    names: dict[str, str] = {}
    include: dict[str, str] = {}
    reference: Reference = Reference()
    maps: Maps = Maps()
    grid: Grid = Grid()
    totals: Totals | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        first, last = self.years
        if first > last:
            raise ValueError(f"years runs from {first} back to {last}. Put the first year first")
        if not (self.deposits or self.streams or self.sites):
            raise ValueError("no waste is deposited. Add [deposits] with a file, or [streams], or [sites]")
        is_shared = any(own and own.share_by for own in (self.deposits, *self.recovery.tables.values()))
        if self.sites and (self.streams or self.include or is_shared):
            other = "[streams]" if self.streams else "[include]" if self.include else "`share_by`"
            raise ValueError(
                f"[sites] makes each landfill a region, so it can't stand beside {other}. Remove one. To spread "
                "regions' totals over their sites, name the register as `proxy` under [grid]"
            )
        if self.totals:
            self._check_totals(self.totals)
        if not METHODS[self.method].has_gas and self.decay.delay_months != 6:
            raise ValueError(f"under {self.method} nothing decays in its deposit year. Remove decay.delay_months")
        return self

    def _check_totals(self, totals: Totals) -> None:
        known, (first, last) = variables_of(Model(self.method, add_fossil=self.add_fossil)), self.years
        for name in totals.variables if isinstance(totals.variables, list) else ():
            if name not in known:
                advice = suggest(name, known).rstrip(".?")
                raise ValueError(f"totals.variables has '{name}', which this project does not give. {advice}")
        for year in totals.years if isinstance(totals.years, list) else ():
            if not first <= year <= last:
                raise ValueError(f"totals.years has {year}. Choose from {first} to {last}")

    def as_record(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

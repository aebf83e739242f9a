"""The parts of the project file that describe series and streams."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from inventory.tables.source import Section, SeriesFile, Texts, Year, as_list

OWN = "own"  # in `share_by`, the series itself


def _per_cent(value: Any) -> Any:
    return float(value.strip()[:-1]) / 100 if isinstance(value, str) and value.strip().endswith("%") else value


def _fraction(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError(f'{value:g} is not from 0 to 1. For 5% a year, write 0.05 or "5%"')
    return value


# The standard deviation of one year's change in a logarithm.
GapError = Annotated[float, BeforeValidator(_per_cent), AfterValidator(_fraction)]


class FillRule(Section):
    method: Literal["interpolate", "geometric", "surrogate", "backcast", "overlap", "hold", "trend", "assume", "zero"]
    by: Texts = []  # several series act as their product
    years: tuple[Year, Year] | None = None
    values: dict[Year, Annotated[float, Field(ge=0)]] = {}
    unit: str | None = None  # of `values`

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"method": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.method in ("surrogate", "backcast", "overlap")) != bool(self.by):
            raise ValueError(
                "`by` names the series that 'surrogate', 'backcast' and 'overlap' follow, and only they take it"
            )
        if (self.method == "assume") != bool(self.values):
            raise ValueError("`values` holds the years and values of 'assume', and only it takes them")
        if self.unit and not self.values:
            raise ValueError("`unit` is that of the `values` of 'assume', and only it takes one")
        return self


class SeriesSettings(SeriesFile):
    fill: Annotated[list[FillRule], BeforeValidator(as_list)] = []
    total: str | None = None
    share_by: Texts = []
    drivers: Annotated[list[Texts], BeforeValidator(as_list)] = []  # an inner list acts as one driver
    pattern: str | None = None
    gap_error: GapError | None = None

    @model_validator(mode="after")
    def _total_is_shared(self) -> Self:
        if self.total and not self.share_by:
            raise ValueError('`total` needs `share_by`, such as share_by = "own"')
        if self.drivers and not self.share_by:
            raise ValueError('`drivers` move the shares of `share_by`. Add it, such as share_by = "own"')
        if OWN in (self.pattern, *(name for names in self.drivers for name in names)):
            raise ValueError('`drivers` and `pattern` name other series, and "own" belongs in `share_by`')
        return self

    @property
    def needs(self) -> list[str]:
        """The other series that this one is built from."""
        others = [self.total, *(name for rule in self.fill for name in rule.by), *self.share_by]
        others += [self.pattern, *(name for names in self.drivers for name in names)]
        return [name for name in others if name and name != OWN]


class StreamComponent(Section):
    activity: str | None = None
    factors: Texts = []


def _components_table(value: Any) -> Any:
    return value if isinstance(value, dict) else {str(name): {} for name in as_list(value)}


class Stream(Section):
    components: Annotated[dict[str, StreamComponent], BeforeValidator(_components_table), Field(min_length=1)]
    activity: str | None = None
    factors: Texts = []
    composition: str | None = None
    partial: bool = False
    observed: str | None = None

"""Which of several columns, or of several kinds of row, holds the values that the project asks for."""

from collections.abc import Sequence
from typing import NamedTuple

from inventory.tables.language.meanings import Purpose, Topic, fate, topics
from inventory.tables.language.statements import statement
from inventory.tables.language.units import PERSON, TONNE, Unit, readings, unit_of

_NOT_A_MASS = {Topic.MONEY, Topic.COUNT, Topic.RATE}
_GASES = {Topic.EMISSION, Topic.METHANE, Topic.CO2, Topic.WHOLE_GAS}
_NOT_WASTE = {Topic.STOCK, *_GASES}


class Wanted(NamedTuple):
    purpose: Purpose
    declared: Unit | None

    @property
    def kind(self) -> tuple[tuple[str, int], ...] | None:
        """The kind of unit, if anything says."""
        return self.declared.kind if self.declared else None if self.purpose is Purpose.OTHER else TONNE.kind

    def is_other_quantity(self, label: str) -> bool:
        """True if its unit or its words say that it is not what is wanted."""
        says, about = statement(label), topics(label)
        units = [unit for phrase in says.phrases for unit in readings(phrase)]
        if PERSON in says.per:
            units = [unit if unit.power(PERSON) else unit / unit_of(PERSON) for unit in units or [TONNE]]
        if units and self.kind is not None and self.kind not in (unit.kind for unit in units):
            return True
        if self.kind == TONNE.kind and not units and about & _NOT_A_MASS:
            return True
        if self.purpose.is_gas:
            wrong = {Topic.EMISSION, Topic.CO2, Topic.ENERGY if self.purpose is Purpose.FLARED else Topic.FLARED}
            return bool(about & wrong) or (Topic.WHOLE_GAS in about and Topic.METHANE not in about)
        return self.purpose is Purpose.DEPOSITS and bool(about & _NOT_WASTE)

    def named(self, labels: Sequence[str]) -> list[str]:
        """Those that name the very thing."""
        labels = [label for label in labels if not self.is_other_quantity(label)]
        if self.purpose.is_gas:
            return [label for label in labels if Topic[self.purpose.name] in topics(label)]
        if self.purpose is Purpose.OTHER:
            return []
        by_fate = {topic: [own for own in labels if fate(own) is topic] for topic in (Topic.LANDFILL, Topic.DISPOSAL)}
        return by_fate[Topic.LANDFILL] or by_fate[Topic.DISPOSAL]


class Choice(NamedTuple):
    label: str
    is_sure: bool = True


def choose(labels: Sequence[str], wanted: Wanted, plain: str | None = None) -> Choice | None:
    """None if two could be meant. `plain` is the one headed "value" or the like, if there is one."""
    if len(labels) == 1:
        return Choice(labels[0])
    fitting = [label for label in labels if not wanted.is_other_quantity(label)]
    if not wanted.purpose.is_gas:
        fitting = [label for label in fitting if not topics(label) & _GASES] or fitting
    with_unit = [label for label in fitting if statement(label).phrases]
    named = wanted.named(labels)
    if plain in fitting and (plain in with_unit or not (named or with_unit)):
        return Choice(plain or "")
    if named:
        return Choice(named[0]) if len(named) == 1 and plain not in fitting else None
    # Beside a share or an amount of some fate, the waste is likely all that there was.
    if wanted.purpose is Purpose.DEPOSITS and any(fate(label) for label in labels if Topic.COUNT not in topics(label)):
        return None
    if len(fitting) == 1 or (len(with_unit) == 1 and wanted.kind is not None):
        return Choice((with_unit or fitting)[0])
    amounts = [label for label in fitting if label in with_unit or topics(label) & {Topic.AMOUNT} or fate(label)]
    return Choice(amounts[0], is_sure=amounts[0] in with_unit) if len(amounts) == 1 else None

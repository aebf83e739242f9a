"""Which of several columns, or of several kinds of row, holds the values that the project asks for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from inventory.tables.language.meanings import Purpose, Topic, fate, is_understood, simple, topics
from inventory.tables.language.statements import statement
from inventory.tables.language.units import PERSON, TONNE, Unit, readings, unit_of
from inventory.tables.names import is_total

_NOT_A_MASS = {Topic.MONEY, Topic.COUNT, Topic.RATE}
_GASES = {Topic.EMISSION, Topic.METHANE, Topic.CO2, Topic.WHOLE_GAS}
_NOT_WASTE = {Topic.STOCK, Topic.MATTER, *_GASES}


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
            other_use = Topic.ENERGY if self.purpose is Purpose.FLARED else Topic.FLARED
            wrong = {Topic.EMISSION, Topic.CO2, Topic.STOCK, other_use}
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

    def rivals(self, chosen: str, labels: Sequence[str]) -> list[str]:
        """Those that may hold more of what is wanted: they speak of it too, or say nothing that we know."""

        def is_rival(label: str) -> bool:
            says, about = statement(label), topics(label)
            if about & {Topic.LANDFILL, Topic.DISPOSAL}:
                return Topic.LANDFILL in about or bool(re.search("other|land", simple(label)) and not label.isupper())
            # A column without the unit that the chosen one has is of something else. So is a publisher's other code.
            is_alike = bool(says.phrases) == bool(statement(chosen).phrases)
            is_code = label.isupper() and chosen.isupper()
            return is_alike and not (about - {Topic.AMOUNT} or is_code or is_understood(says.label) or is_total(label))

        return [own for own in labels if own != chosen and not self.is_other_quantity(own) and is_rival(own)]


class Choice(NamedTuple):
    label: str
    rivals: Sequence[str] = ()


def choose(labels: Sequence[str], wanted: Wanted, plain: str | None = None) -> Choice | None:
    """None if two could be meant. `plain` is the one headed "value" or the like, if there is one."""
    if len(labels) == 1:
        return Choice(labels[0])
    fitting = [label for label in labels if not wanted.is_other_quantity(label)]
    if not wanted.purpose.is_gas:
        fitting = [label for label in fitting if not topics(label) & _GASES] or fitting
    nets = [label for label in fitting if re.search(r"\bnet(?:t?o)?\b", simple(label))]
    if len(nets) == 1 and any(re.search(r"\btar[ae]\b", simple(label)) for label in labels):
        return Choice(nets[0])
    with_unit = [label for label in fitting if statement(label).phrases]
    amounts = [label for label in fitting if label in with_unit or Topic.AMOUNT in topics(label)]
    # "Landfill area" and "Flare hours" name the thing, but are no amounts of it.
    vague = [own for own in wanted.named(labels) if not is_understood(statement(own).label) and not own.isupper()]
    if any(own not in vague and (wanted.purpose.is_gas or fate(own) in (None, Topic.DISPOSAL)) for own in amounts):
        if any(label in amounts for label in vague):
            return None
        labels, fitting = ([label for label in own if label not in vague] for own in (labels, fitting))
    named = wanted.named(labels)
    if plain in fitting and (plain in with_unit or not (named or with_unit)):
        return Choice(plain or "")
    if named:
        rivals = wanted.rivals(named[0], labels)
        is_outdone = named[0] not in with_unit and any(not statement(label).label for label in with_unit)
        is_sole = len(named) == 1 and not any(Topic.LANDFILL in topics(label) for label in rivals)
        return Choice(named[0], rivals) if is_sole and plain not in fitting and not is_outdone else None
    # Beside a share or an amount of some fate, the waste is likely all that there was.
    shares = [own for own in labels if own in fitting or "%" in own or is_understood(statement(own).label)]
    if wanted.purpose is Purpose.DEPOSITS and any(fate(label) for label in shares if Topic.COUNT not in topics(label)):
        return None
    if len(fitting) == 1 or (len(with_unit) == 1 and wanted.kind is not None):
        return Choice((with_unit or fitting)[0])
    if len(amounts := [label for label in fitting if label in amounts or fate(label)]) != 1:
        return None
    return Choice(amounts[0], [label for label in fitting if label != amounts[0] and amounts[0] not in with_unit])

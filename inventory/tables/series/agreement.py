"""One unit from all that a file and its project say of it. They must agree."""

from collections.abc import Sequence
from math import isclose
from typing import NamedTuple

from inventory.errors import InputError
from inventory.tables.language.statements import Statement
from inventory.tables.language.units import DAY, MONTH, SOME_DOLLAR, Unit, ambiguous, is_scaled, readings, unit_of
from inventory.words import listing

_IGNORE = "If the words mean nothing here, list them under `ignore` for this file."


class Source(NamedTuple):
    """A text that says something of the unit."""

    where: str  # such as "the title"
    text: str
    says: Statement
    is_near: bool = True  # it speaks of these values alone, as a heading does
    is_of_row: bool = False  # other rows may differ, so one `unit` can't overrule it

    def __str__(self) -> str:
        return f"{self.where} '{self.text[:80]}'"


class Settled(NamedTuple):
    unit: Unit
    written: str
    origin: str
    doubts: tuple[str, ...] = ()


def settle(sources: Sequence[Source], declared: str | None, times: float = 1, divisor: float = 1) -> Settled:
    """`sources` run from the nearest on. `times` is a multiplier column's, and `divisor` a number format's."""
    found = _settle(sources, declared, times, divisor)
    doubts = [
        f"'{word}' in {source} may change the unit, but the values are read as {found.written}. {_IGNORE}"
        for source in sources
        for word in source.says.doubtful
    ]
    return found._replace(doubts=(*found.doubts, *doubts))


def _settle(sources: Sequence[Source], declared: str | None, times: float, divisor: float) -> Settled:
    own = readings(declared)[0] if declared else None
    sources = _relevant([source for source in sources if source.says], own)
    unknown = [source for source in sources if source.says.unknown]
    if unknown and not own:
        raise InputError(
            f"'{unknown[0].says.unknown[0]}' in {unknown[0]} may change the unit, and we do not know it. "
            'Set `unit` for this file, as in unit = "kt".'
        )
    stated = [source for source in sources if source.says.phrases]
    if not stated:
        return _declared_alone(sources, declared, times, divisor)
    first = stated[0]
    units, written, clash = _agreed(first, sources, times, own)
    origin = f"{first.where}{' and the multiplier' * (times != 1)}"
    raw = [_raw(unit, divisor) for unit in units]
    if not own:
        if clash:
            raise InputError(f"{clash}. Set `unit` for this file to the one that holds.")
        if len(units) > 1:
            raise InputError(ambiguous(written))
        if divisor != 1 and raw[0] == units[0]:
            raise InputError(_format_doubt(divisor, written))
        return Settled(raw[0], written, origin + " and the number format" * (divisor != 1))
    for shown, unit in zip(units, raw, strict=True):
        if _matches(own, shown) or _matches(own, unit):
            doubts = [
                f"'{s.says.unknown[0]}' in {s} is unknown, so the values are read as {declared}." for s in unknown
            ]
            return Settled(own if _matches(own, unit) else unit, str(declared), f"`unit` and {origin}", tuple(doubts))
    # The project settles what the file leaves in doubt.
    others = [unit for source in ([first] if first.is_of_row else stated) for unit in _bare(source)]
    is_chosen = clash and any(_matches(own, Unit(size) * unit) for unit in others for size in _sizes(sources) or [1])
    if is_chosen or (clash and any(_matches(own, unit) for unit in others)) or (unknown and own.kind == units[0].kind):
        return Settled(_raw(own, divisor), str(declared), "`unit`")
    raise InputError(
        f"the file's unit is '{written}', but the project says '{declared}'. Correct one of them. The file's is in "
        f"{first}. {_IGNORE}"
    )


def _bare(source: Source) -> list[Unit]:
    return [unit for phrase in source.says.phrases for unit in readings(phrase)]


def _relevant(sources: list[Source], own: Unit | None) -> list[Source]:
    """A title may speak of other columns. Where it names another kind of quantity than theirs, it says nothing here."""
    near = next((source for source in sources if source.is_near and source.says.phrases), None)
    kinds = {unit.kind for unit in _bare(near)} if near else None
    kinds = kinds or ({own.kind} if own else None)

    def narrowed(source: Source) -> Source:
        phrases = source.says.phrases
        fitting = tuple(phrase for phrase in phrases if not kinds or readings(phrase)[0].kind in kinds)
        if source.is_near or fitting == phrases or (not fitting and not near and len(phrases) == 1):
            return source
        return source._replace(says=source.says._replace(phrases=fitting) if fitting else Statement())

    return [source for source in map(narrowed, sources) if source.says]


def _sizes(sources: Sequence[Source]) -> list[float]:
    return list(dict.fromkeys(size for source in sources for size in source.says.scales))


def _agreed(first: Source, sources: Sequence[Source], times: float, own: Unit | None) -> tuple[list[Unit], str, str]:
    """The units that all the sources allow, how they are written, and the words for any clash among them."""
    phrases = first.says.phrases
    # Of "thousand tonnes and per cent", the values are the amount unless the project says otherwise.
    phrases = tuple(p for p in phrases if own and readings(p)[0].kind == own.kind) or phrases
    phrases = tuple(p for p in phrases if readings(p)[0].is_amount) or phrases
    units, written, clash = [unit for phrase in phrases for unit in readings(phrase)], " or ".join(phrases), ""
    scaling = [source for source in sources if source.says.scales]
    sizes = [size for size in _sizes(sources) if size != times and not units[0].is_share]
    if len(sizes) > 1 or (sizes and times != 1):
        clash = f"the scale of {scaling[0]} is ambiguous, or is not that of the rest of the table"
    elif sizes and not is_scaled(phrases[0]):
        times = sizes[0]
    elif sizes and (scaling[0] is first or not isclose(units[0].factor, sizes[0])):
        clash = f"{scaling[0]} has a scale, and {first} has its own"
    plain, units = units, list(dict.fromkeys(Unit(times) * unit for unit in units))
    written = f"{times:,.0f} {written}" if times != 1 else written
    for source in (source for source in sources if source.says.phrases and source is not first):
        theirs = _bare(source)
        theirs += [Unit(size) * unit for unit in theirs for size in source.says.scales]
        if shared := [unit for unit, bare in zip(units, plain, strict=False) if _among(theirs, unit, bare)]:
            units = shared
        elif any(other.kind == units[0].kind for other in theirs) or source.is_near:
            clash = f"{first} and {source} give different units"
    for name in _divisors(sources, units[0]):
        # A title's "per head" may be of another column, so the project can overrule it.
        if not (own and not own.power(name) and not any(s.is_near and name in s.says.per for s in sources)):
            units, written = [unit / unit_of(name) for unit in units], f"{written} per {name}"
    return units, written, clash


def _among(theirs: list[Unit], *ours: Unit) -> bool:
    return any(unit.same_as(other) for unit in ours for other in theirs)


def _divisors(sources: Sequence[Source], unit: Unit) -> list[str]:
    """Those that the unit does not have yet."""
    names = dict.fromkeys(name for source in sources for name in source.says.per if source.is_near or _is_sole(source))
    has_time = unit.power(DAY) or unit.power(MONTH)
    return [n for n in names if unit.kind and not unit.power(n) and not (has_time and n in (DAY, MONTH))]


def _is_sole(title: Source) -> bool:
    """False for a title such as "Waste, total and per capita"."""
    return not {"and", "total", "und", "et", "y"} & set(title.text.casefold().replace(",", " ").split())


def _declared_alone(sources: Sequence[Source], declared: str | None, times: float, divisor: float) -> Settled:
    if not declared:
        scale = next((f" ({source} gives only a scale)" for source in sources if source.says.scales), "")
        raise InputError(f'no unit was found{scale}. Set `unit` for this file, as in unit = "t" or "1000 persons".')
    own = readings(declared)[0]
    sizes = [] if own.is_share else [size for size in _sizes(sources) if size != times]
    if times != 1 and not is_scaled(declared):
        own, declared = Unit(times) * own, f"{times:,.0f} {declared}"
    elif times != 1:
        sizes.append(times)
    if sizes and not (is_scaled(declared) and any(_has_scale(own, size) for size in sizes)):
        where = next((str(source) for source in sources if source.says.scales), "the multiplier")
        raise InputError(
            f"{where} multiplies the values by {sizes[0]:,.0f}, but the project says '{declared}'. Put the scale into "
            f'`unit`, as in unit = "{sizes[0]:.0f} {own.base}". {_IGNORE}'
        )
    doubts = [
        f"'{s.says.unknown[0]}' in {s} is unknown, so the values are read as {declared}."
        for s in sources
        if s.says.unknown
    ]
    if missing := _divisors(sources, own):
        source = next(source for source in sources if missing[0] in source.says.per)
        doubt = f"{source} says that the values are per {listing(missing)}, but the project says '{declared}'."
        if source.is_near:
            raise InputError(f"{doubt} Correct `unit`. {_IGNORE}")
        doubts.append(f"{doubt} Check `unit`.")
    if divisor != 1 and own.factor >= divisor and not sizes:
        raise InputError(_format_doubt(divisor, declared))
    return Settled(_raw(own, divisor), declared, "`unit`", tuple(doubts))


def _has_scale(unit: Unit, size: float) -> bool:
    """True if it is so many tonnes, tons, kilograms or of another plain unit."""
    return 0.9 < unit.factor / size < 1.1 or (size > 1000 and isclose(unit.factor / size, 1e-3))


def _matches(declared: Unit, stated: Unit) -> bool:
    if SOME_DOLLAR in stated.currencies and len(declared.currencies) == 1:
        # The project says which dollar it is.
        power = stated.power(SOME_DOLLAR)
        stated = stated * Unit(1, ((SOME_DOLLAR, -power),)) * Unit(1, ((declared.currencies[0], power),))
    return declared.same_as(stated)


def _raw(shown: Unit, divisor: float) -> Unit:
    """A format that shows thousands goes with a unit in thousands. The cells then hold the plain unit."""
    return shown / Unit(divisor) if divisor != 1 and shown.factor >= 0.9 * divisor else shown


def _format_doubt(divisor: float, written: str) -> str:
    return (
        f"the number format shows the cells divided by {divisor:,.0f}, so '{written}' "
        f"may be the unit of what they hold "
        "or of what they show. Set `unit` to that of what they hold, or take the format away."
    )

"""The files of a new project, from a party's Common Reporting Tables. What they do not tell is assumed, and listed."""

import csv
import json
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from inventory.errors import InputError
from inventory.inflows.site_types import TYPE_OF_CATEGORY
from inventory.model.history import YEARS_NEEDED
from inventory.model.site_types import CATEGORIES
from inventory.project.defaults import default_rows
from inventory.project.files import READY
from inventory.tables.crt import SHEET, TRENDS, Entry, Submission
from inventory.tables.files.paths import readable
from inventory.tables.names import bundled_names
from inventory.words import year_spans

METHOD, USUAL_START = "ipcc-2019", 1950
_PARAMETERS = ["parameter", "site_type", "from", "to", "value", "low", "high", "distribution", "status", "source"]
Row = Sequence[object]


@dataclass
class Draft:
    toml: str = ""
    tables: dict[str, list[Row]] = field(default_factory=dict)  # by file name, with the headings first
    assumptions: list[str] = field(default_factory=list)


def draft_project(submissions: Sequence[Submission]) -> Draft:
    books = _of_one_party(submissions)
    code = bundled_names("world").find(books[-1].party)
    region, start = code or books[-1].party, min(USUAL_START, books[0].year - YEARS_NEEDED)
    draft = Draft()
    keys = {"format": 1, "name": books[-1].party, "source": f"Common Reporting Tables for {_years(books)}"}
    keys |= {"years": [start, books[-1].year], "method": METHOD, "parameters": "parameters.csv"}
    keys |= {"regions": "world"} if code else {}
    sections = _deposits(draft, books, region, start) + _recovery(draft, books, region, start)
    draft.tables["parameters.csv"] = [_PARAMETERS, *_mcf_rows(draft, books), *_climate_rows(draft, region)]
    draft.assumptions.append("The waste is bulk waste, with the default DOC, DOCf, k and F, and no oxidation.")
    if references := list(_references(books)):
        draft.tables["reference.csv"] = [["variable", "year", "value", "unit", "source"], *references]
        sections += ["", "[reference]", 'label = "the reported emissions"', 'file = "reference.csv"']
    # JSON's strings and lists are TOML's too.
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()]
    described = "\n".join(["Assumed where the reporting tables are silent:", *draft.assumptions])
    escaped = (json.dumps(line, ensure_ascii=False)[1:-1] for line in described.splitlines())
    wrapped = (
        " \\\n  ".join(textwrap.wrap(line, 110, break_long_words=False, break_on_hyphens=False)) for line in escaped
    )
    lines += ["# The report shows this. Replace each assumption with what you know, and take it off the list."]
    draft.toml = "\n".join([*lines, 'description = """', *wrapped, '"""', *sections, ""])
    return draft


def _years(books: Sequence[Submission]) -> str:
    return year_spans(book.year for book in books)


def _of_one_party(submissions: Sequence[Submission]) -> list[Submission]:
    books, world = sorted(submissions, key=lambda book: book.year), bundled_names("world")
    for one, other in pairwise(books):
        if (world.find(one.party) or one.party) != (world.find(other.party) or other.party):
            raise InputError(f"{one.path} is of {one.party}, and {other.path} of {other.party}. Give one party's.")
        if one.year == other.year:
            raise InputError(f"{one.path} and {other.path} are both for {one.year}. Give only the later submission.")
    return books


def _series(books: Sequence[Submission], name: str) -> dict[str, dict[int, Entry]]:
    return {code: {book.year: getattr(book.categories[code], name) for book in books} for code in CATEGORIES}


def _is_amount(entry: Entry) -> bool:
    return isinstance(entry, float) and entry > 0


def _with(series: dict[int, Entry], *keys: str) -> str:
    return year_spans(year for year, entry in series.items() if entry in keys)


def _deposits(draft: Draft, books: Sequence[Submission], region: str, start: int) -> list[str]:
    first, emitted = books[0].year, _series(books, "emitted")
    if not any(_is_amount(own.waste) for book in books for own in book.categories.values()):
        raise InputError(f"{books[-1].path}: {SHEET} gives no tonnage of waste. Add a workbook of a year that does.")
    rows: list[Row] = [["region", "year", "site_type", "value"]]
    for code, waste in _series(books, "waste").items():
        unknown, has_waste = _with(waste, "NE", "C"), any(map(_is_amount, waste.values()))
        if unknown:
            treated = "is filled from its other years" if has_waste else "is left out"
            draft.assumptions.append(f"The waste of {code} is not given for {unknown}, and {treated}.")
        if _is_amount(emitted[code][first]) and not _is_amount(waste[first]) and waste[first] not in ("NE", "C"):
            draft.assumptions.append(
                f"{code} emits in {first} but takes no waste, so its earlier waste can't be back-cast and that methane "
                "is missing. Add its tonnage to deposits.csv."
            )
        if has_waste or "IE" in waste.values() or (not unknown and any(map(_is_amount, emitted[code].values()))):
            # A closed site's waste is NA, which in a series would be a gap.
            written = {"NA": "NO", "C": "NE"} if has_waste else dict.fromkeys(("NA", "C", "NE"), "NO")
            rows += [[region, y, TYPE_OF_CATEGORY[code], written.get(str(own), own)] for y, own in waste.items()]
    draft.tables["deposits.csv"] = rows

    if between := year_spans(set(range(first, books[-1].year)) - {book.year for book in books}):
        draft.assumptions.append(f"Waste and recovery are interpolated in {between}, which no workbook covers.")
    lines = ["", "[deposits]", 'file = "deposits.csv"', 'unit = "kt"', 'decimal = "."']
    if (people := _population(region)) is None:
        draft.assumptions.append(f"The waste of {start}-{first - 1} is a back-cast: it is held at that of {first}.")
        return [*lines, 'fill = ["interpolate", "hold"] # the back-cast is an assumption']
    draft.tables["population.csv"] = people
    draft.assumptions.append(
        f"The waste of {start}-{first - 1} is a back-cast: it keeps the tonnage per head of {first}."
    )
    return [
        *lines,
        'fill = ["interpolate", { method = "backcast", by = "population" }, "hold"] # the back-cast is an assumption',
        *("", "[series.population]", 'file = "population.csv"', 'unit = "thousand persons"'),
        'fill = ["interpolate", "hold"]',
    ]


def _of_world(name: str, region: str) -> list[dict[str, str]]:
    with (READY / "world" / name).open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file) if row["region"] == region]


def _population(region: str) -> list[Row] | None:
    rows = [
        [region, year, people, row["source"]]
        for row in _of_world("population.csv", region)
        for year, people in row.items()
        if year.isdigit() and people
    ]
    return [["region", "year", "value", "source"], *rows] if rows else None


def _recovery(draft: Draft, books: Sequence[Submission], region: str, start: int) -> list[str]:
    lines, first = [], books[0].year
    for use, words in (("flared", "flared"), ("energy", "used for energy")):
        rows: list[Row] = []
        for code, gas in _series(books, use).items():
            is_given = any(map(_is_amount, gas.values()))
            # What was not estimated was not subtracted from the reported emissions either.
            written = {"NA": "NO", "NE": "NO", "C": "NE" if is_given else "NO"}
            if is_given or "IE" in gas.values():
                rows += [[region, year, code, written.get(str(own), own)] for year, own in gas.items()]
            if unknown := _with(gas, "NE", *["C"] * (not is_given)):
                draft.assumptions.append(f"The gas {words} at {code} is not given for {unknown}, and is taken as none.")
            if is_given and (hidden := _with(gas, "C")):
                draft.assumptions.append(f"The gas {words} at {code} is confidential in {hidden}, and is filled in.")
        if rows:
            draft.tables[f"{use}.csv"] = [["region", "year", "site_type", "value"], *rows]
            lines += ["", f"[recovery.{use}]", f'file = "{use}.csv"', 'unit = "kt"', 'decimal = "."']
            none = f'{{ method = "zero", years = [{start}, {first - 1}] }}'
            lines += [f'fill = ["interpolate", {none}, "hold"] # that there was none before is an assumption']
    if any(_is_amount(gas) for own in books[0].categories.values() for gas in (own.flared, own.energy)):
        draft.assumptions.append(f"No gas is recovered before {first}.")
    return lines


def _mcf_rows(draft: Draft, books: Sequence[Submission]) -> Iterator[Row]:
    """A row for each period of one MCF. The first reaches back, and each holds until the next."""
    used, waste = {row[2] for row in draft.tables["deposits.csv"]}, _series(books, "waste")
    for code, series in _series(books, "mcf").items():
        if TYPE_OF_CATEGORY[code] not in used:
            continue
        # Sums leave an MCF of 0.8 as 0.8000000000000002 in some years.
        given = {year: round(mcf, 12) for year, mcf in series.items() if isinstance(mcf, float) and mcf}
        if not given and any(map(_is_amount, waste[code].values())):
            draft.assumptions.append(f"The MCF of {code} is not given, so it is the default, where there is one.")
        periods = [(mcf, list(years)) for mcf, years in groupby(given, given.__getitem__)]
        usual = {r.value: r for r in default_rows(METHOD) if r.parameter.removeprefix("mcf_") in CATEGORIES[code]}
        for n, (mcf, years) in enumerate(periods):
            span = [years[0] if n else None, periods[n + 1][1][0] - 1 if n + 1 < len(periods) else None]
            source = f"{SHEET} for {year_spans(years)}; assumed for years that no workbook covers"
            own = usual.get(mcf)
            spread = [own.low, own.high, own.distribution] if own else [None] * 3
            yield ["mcf", code, *span, mcf, *spread, None, source + "; range of the IPCC's default" * bool(own)]
        if set(given.values()) - set(usual):
            draft.assumptions.append(f"The MCF of {code} is exact where it is not an IPCC default. Give it a range.")


def _climate_rows(draft: Draft, region: str) -> list[Row]:
    if rows := _of_world("climate.csv", region):
        draft.assumptions.append("The climate, which chooses k, is that of the country's cities.")
    else:
        draft.assumptions.append("The climate, which chooses k, is temperate and wet.")
        rows = [
            {"parameter": "climate_temperate_wet", "value": "1", "source": "Assumed: the party's climate is unknown"}
        ]
    return [[row["parameter"], *[None] * 3, row["value"], *[None] * 3, "assumed", row["source"]] for row in rows]


def _references(books: Sequence[Submission]) -> Iterator[Row]:
    """A year's own table comes before another workbook's trend."""
    found = {year: (kt, f"{readable(book.path.name)}, {TRENDS}") for book in books for year, kt in book.trend.items()}
    found |= {
        book.year: (book.emitted, f"{readable(book.path.name)}, {SHEET}") for book in books if book.emitted is not None
    }
    return (["ch4_emitted", year, kt, "kt", source] for year, (kt, source) in sorted(found.items()))

"""The report's fixed parts, and the page that holds all."""

from collections import defaultdict
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from inventory.inflows.flags import Flag
from inventory.model.decay import Array
from inventory.model.methods import METHODS
from inventory.model.recovery import part_of
from inventory.publish.amounts import display, headline
from inventory.publish.method import equations, timing
from inventory.publish.report.checks import check_table
from inventory.publish.report.gaps import gap_tables
from inventory.publish.report.nations import nation_table
from inventory.results.references import beside_references, describe
from inventory.results.results import Results
from inventory.tables.reading import amount
from inventory.words import listing, significant

# Observed is dark, and the further from an observation the warmer.
FLAG_COLOURS = "#332288 #6F63C0 #88CCEE #44AA99 #117733 #DDCC77 #999933 #EEA8B3 #AA4499 #882255 #DDDDDD".split()
MOST_PATTERNS = 40
MOST_SITE_ROWS = 1000  # of the parameter table
BY_SITE_TYPE = ("waste_deposited", "carbon_stock", "ch4_generated", "ch4_recovered", "ch4_emitted")


def write_report(results: Results, explorer: dict[str, Any], path: Path) -> None:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent, encoding="utf-8"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    references = beside_references(results)
    used = results.parameter_rows.astype(object)
    if results.sites is not None and (of_sites := used["region"].isin(list(results.labels))).sum() > MOST_SITE_ROWS:
        used = used[~of_sites]
    page = environment.get_template("report.html").render(
        results=results,
        settings=results.record["settings"],
        record=results.record,
        headline=headline(results),
        data=explorer,
        references=[_reference(results, row) for row in references if not row["pool"]],
        pools=_pools(results, [row for row in references if row["pool"]]),
        citation=METHODS[results.model.method].citation,
        timing=timing(results.model),
        equations=equations(results.model),
        coverage=_coverage(results),
        gaps=gap_tables(results),
        nations=nation_table(results),
        checks=check_table(results),
        site_types=_site_types(results),
        readings=results.record.get("readings", []),
        amount=amount,
        flags=[
            (flag.label, FLAG_COLOURS[flag])
            for flag in Flag
            if any((results.inflows[n] == flag).any() for n in ("flag", "factor_flag"))
        ],
        parameters=[
            {k: f"{v:.6g}" if isinstance(v, float) else v for k, v in row.items()}
            for row in used.where(used.notna(), "").to_dict("records")
        ],
    )
    path.write_text(page, encoding="utf-8", newline="\n")


def _reference(results: Results, row: dict[str, Any]) -> dict[str, str]:
    unit = display(row["variable"], row["value"])
    return {
        "figure": describe(results, row),
        "unit": unit.unit,
        "published": unit.number(row["value"], exact=True),
        "published_range": unit.span(row["low"], row["high"], exact=True),
        "ours": unit.number(row["ours"]),
        "our_range": unit.span(row["our_low"], row["our_high"]),
        "difference": f"{row['ours'] / row['value'] - 1:+.0%}" if row["value"] else "",
        "source": ". ".join(filter(None, [row["source"], row["note"]])),
    }


def _pools(results: Results, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """One table of regions by pool for each source and year, with our landfills as one more column."""
    tables = defaultdict(list)
    for row in rows:
        tables[row["source"], row["variable"], row["year"]].append(row)
    shown = []
    for (source, variable, year), own in tables.items():
        unit = display(variable, max(row["value"] for row in own))
        lines: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
        for row in own:
            line = lines[results.labels.get(row["region"], row["region"])]
            line[row["pool"]] = unit.number(row["value"], exact=True), unit.span(row["low"], row["high"], exact=True)
            line[""] = unit.number(row["ours"], 3), unit.span(row["our_low"], row["our_high"], 3)
        pools = [*dict.fromkeys(row["pool"] for row in own), ""]
        shown.append({"caption": f"{source}: {year}, in {unit.unit}", "pools": pools, "lines": lines})
    return shown


def _site_types(results: Results) -> dict[str, Any] | None:
    """The main year's totals for each site type, if there are several."""
    if results._split is None or results._split.sizes["site_type"] == 1:
        return None
    year = results.map_years[-1]
    names = [name for name in BY_SITE_TYPE if name in results.data]
    sums = results.site_types[names].sel(year=year).sum(["region", "component"])
    units = {name: display(name, float(sums[name].max())) for name in names}
    return {
        "year": year,
        "columns": [(results.title(name), unit.unit) for name, unit in units.items()],
        "lines": {
            site_type.replace("_", " "): [unit.number(float(sums[name][s])) for name, unit in units.items()]
            for s, site_type in enumerate(sums["site_type"].values.tolist())
        },
    }


def _shares_of_flags(flags: Array, waste: Array, what: str) -> list[dict[str, Any]]:
    """For sites too many to list: a bar for each flag, as deep in colour as its share of each year's waste."""
    bars = []
    for flag in map(Flag, np.unique(flags[waste > 0]).tolist()):
        own = waste * (flags == flag)
        shares = part_of(own.sum(axis=0), waste.sum(axis=0))
        runs = [
            (f"{share:.0%} of the year's waste", f"{FLAG_COLOURS[flag]}{round(255 * share):02x}", 1) for share in shares
        ]
        label = f"{what}{flag.label}: {significant(100 * own.sum() / waste.sum(), 3)}% of the waste"
        bars.append(
            {"label": label, "members": "The colour is as deep as the share of each year's waste", "runs": runs}
        )
    return bars


def _coverage(results: Results) -> list[dict[str, Any]]:
    """For each stream, bars of years coloured by flag. Regions with the same pattern share a bar."""
    blocks, places = [], "regions" if results.sites is None else "sites"
    for stream, cells in results.streams.items():
        bars = []
        for name, what in (("flag", ""), ("factor_flag", "Factors: ")):
            flags = results.inflows[name].where(cells, -1).max("component").values
            if results.sites is not None and len(results.labels) > MOST_PATTERNS:
                waste = results.cube("waste_deposited", stream).values
                bars += _shares_of_flags(flags, waste, what) if flags.max() > 0 or not what else []
                continue
            alike = defaultdict(list)
            for label, own in zip(results.labels.values(), flags, strict=True):
                if own[0] >= 0:
                    alike[tuple(own.tolist())].append(label)
            ranked = sorted(alike.items(), key=lambda pair: -len(pair[1])) if flags.max() > 0 or not what else []
            for pattern, labels in ranked[:MOST_PATTERNS]:
                who = f"all {places}" if len(labels) == len(results.labels) > 1 else listing(labels, 2)
                runs = [(Flag(flag).label, FLAG_COLOURS[flag], len(list(years))) for flag, years in groupby(pattern)]
                bars.append({"label": what + who, "members": listing(labels, 60), "runs": runs})
            if rest := sum(len(labels) for _, labels in ranked[MOST_PATTERNS:]):
                bars.append({"label": f"{what}{rest:,} more {places}: see inflows.nc", "members": "", "runs": []})
        observed = float((results.inflows["flag"] == Flag.OBSERVED).where(cells).mean())
        is_assumed = bool(((results.inflows["factor_flag"] == Flag.ASSUMED) & cells).any())
        blocks.append(
            {"stream": stream, "observed": significant(100 * observed, 2), "is_assumed": is_assumed, "bars": bars}
        )
    return blocks

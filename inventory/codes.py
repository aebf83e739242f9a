"""The code of each kind of finding, with its level and its remedy. Codes are public: add, and never rename."""

from typing import Literal, NamedTuple

Level = Literal["problem", "warning", "note"]


class Code(NamedTuple):
    level: Level
    remedy: str


_PROBLEMS = {
    # What can't be read or built.
    "project-file": "Correct the key that the message names.",
    "unreadable-table": "Correct the cell, or add the setting that the message names.",
    "unreadable-row": "Correct the row of the parameter table.",
    "unknown-name": "Correct the name, or map it under [names].",
    "name-clash": "Rename one of the two.",
    "series-rules": "Correct the series' `fill`, `total` or `share_by`.",
    "stream-units": "Correct a unit, or add the missing factor.",
    "nation-mismatch": "Give the nation and its host one method, and years and regions that fit together.",
    # What was read, and can't be right.
    "co2-equivalent": "Divide by the warming potential, and give tonnes of methane.",
    "misspelt-series": "Correct the name of the series.",
    "series-gap": "Add the values, or name a rule in `fill`.",
    "share-above-one": "Correct the share, its unit or its multiplier.",
    "rows-overlap": "Narrow or delete one of the rows.",
    "parameter-gap": "Add a row that covers these cells.",
    "shares-not-whole": "Correct the shares, so that they sum to one.",
    "composition-above-one": "Correct the shares.",
    "sites-incomplete": 'Complete the rows, or set incomplete = "skip" under [sites].',
    "recovery-without-waste": "Correct the region's name.",
    "recovery-above-generation": "Check the unit, the site type, and whether the deposits go back far enough.",
    "recovery-given-twice": "Keep the metered gas or the recovered_fraction.",
}
_WARNINGS = {
    # Tables.
    "row-read-as-note": "If the row is data, complete or unmark it.",
    "rows-skipped": "If a name is one of the project's regions, map it under [names].",
    "unknown-unit": "Write a known unit in the heading, or take the bracket away.",
    "site-types-not-read": "Map the column's words to site types under [names], or give it another heading.",
    "hidden-cells": "Show them, or say whether they count.",
    "value-column-chosen": "Name the column in columns.value.",
    "subtotals-left-out": "Say with `subtotals` whether the table has any.",
    "incomplete-year": "Complete the year, or give a rule in `fill`.",
    "other-quantity": "Name another column or file, or list the words under `ignore`.",
    "small-per-cents": "If the values are fractions, mark the unit so.",
    "three-decimals": "Say with `decimal` which mark it is.",
    "parts-missing": "Give the missing parts, or write NO for those that are zero.",
    "parts-miss-subtotal": "Correct the parts or the subtotal.",
    "unsigned-multiplier": "Write a change with its sign, and a multiplier as a plain number.",
    "doubtful-range": "Write the bounds as plain numbers.",
    # Series.
    "jump": "Check for a typing error or a change of unit.",
    "spike": "Check that year's value against its source.",
    "series-break": "Check whether the definition, the coverage or the unit changed in that year.",
    "unmarked-total": 'If it is the total, map it to "total" under [names].',
    "regions-miss-total": "Check for a missing or mistyped region.",
    "components-miss-total": "Check for a missing or mistyped component.",
    "filled-total-moved": "Check the observed regions, or give the total.",
    "odd-remainder": "Check the total.",
    "driver-without-effect": "Give the series values by region, in two years or more.",
    "share-capped": "Lower the multiplier for these regions, or give their own shares.",
    "gap-error-not-used": "Set gaps = true under [uncertainty].",
    "gap-error-wide": "Add observations, or set the series' `gap_error`.",
    "overlap-erratic": "Check both series in their common years, or use another rule.",
    "assumed-total-shared": "To set each region's path, give its values in the table.",
    "site-type-assumed": "Write the site type in full.",
    "site-type-extrapolated": "Write NO for the years in which the site type took no waste.",
    "rows-outside-years": "Widen `years`, or accept that this waste is left out.",
    "region-not-used": "Check the spelling of the region.",
    "component-left-out": "Add it to a stream's `components`.",
    "composition-rescaled": "Correct the shares.",
    "composition-short": "Add the missing components, or set partial = true.",
    "double-counting": "Give the stream a `composition`.",
    # Sites.
    "sites-left-out": "Complete the rows, or accept that the total leaves them out.",
    "site-outside-region": "Check the site's coordinates and its region.",
    "site-too-large": "Check the site's waste in place and its unit.",
    "site-column-unused": "Name the column in `columns` under [sites], or list it under `ignore`.",
    "site-status-unclear": "Give the site's last year of deposits as its closing year.",
    "waste-before-years": "Start `years` at the first opening.",
    "tonnages-disagree": "Check the site's deposits against its waste in place and its years.",
    "gas-of-one-year": "Give the gas of each year under [recovery].",
    # The project.
    "streams-not-used": "Remove [deposits] or [streams].",
    "recovery-not-used": "Choose a method with gases, or remove [recovery].",
    "series-not-used": "Use the series, or remove it.",
    "component-not-used": "Check its spelling, or remove it.",
    "regions-missing": "Add their rows, or accept that the total leaves them out.",
    "row-without-effect": "Check the row's scope, or delete it.",
    "site-type-mcf-overridden": "Give the row a site_type, or delete it.",
    "inherited-file-new-unit": "Name the file again beside its unit, or give `unit` inside the fill rule.",
    "inherited-name-kept": "Map the name in the project file that names the table.",
    "inherited-row-lost": "Map the old name to the new one under [names], or give the row again.",
    "inherited-group-changed": "To move the parameters too, give the row again in this project.",
    "inherited-multiplier-replaced": "Write the multiplier as a plain number.",
    "nation-starts-late": "Start the nation's project earlier.",
    "nation-ends-early": "Extend the nation's project, or end this one earlier.",
    "nation-not-reached": "Put the row in a project that extends this one, in the nation's own terms.",
    "acceptance-not-used": "Correct its code, regions or years, or delete it.",
    # Results.
    "parameter-unusual": "Check the value, its unit and its basis against the source.",
    "waste-per-head": "Check the unit of the waste, and of the population or the rate.",
    "emission-factor-jump": "Check the parameters, the composition and the site types of that year.",
    "recovery-unusual": "Check the unit, that the gas is methane alone, and that all the waste is counted.",
    "recovery-capped": "Check the gas, and the history and the parameters that give the generation.",
    "recovery-stops": "Add the missing years, name a rule in `fill`, or write zero if no gas was recovered.",
    "short-history": "Start earlier, and back-cast the deposits with `fill`.",
    "carbon-capped": "Check the material's carbon content, storage factor and yield.",
    "fossil-carbon-unknown": "Add a row of fossil_carbon.",
    "recovery-beyond-managed": "Check the site types and the gas, or say in a site_type column where it is recovered.",
    "few-draws": "Use 1000 draws or more.",
    "recovery-capped-in-draws": "Narrow the ranges, or check the metered gas.",
    "value-outside-interval": "Centre the ranges on their values, or draw them once for all cells.",
    # Boundaries, maps and grids.
    "boundaries-unknown-region": "Correct the keys of the boundary file.",
    "boundaries-without-crs": "Save the file with its coordinate system.",
    "boundaries-key-twice": "If they are different places, key the regions by a field that tells them apart.",
    "proxy-partial": "Use a proxy that covers the whole region.",
    "proxy-doubtful-values": "Declare the raster's nodata value.",
    "region-without-shape": "Add its shape to the boundaries.",
    "region-without-population": "Add its population, for this year or for years on both sides of it.",
    "runs-differ-in-regions": "Compare runs that have the same regions and boundaries.",
    "font-missing": "Install the font that the message names, and draw the figures again.",
    "proxy-sites-left-out": "Complete or correct these rows.",
    "proxy-without-weights": "Name the column of weights.",
    "proxy-zero": "Use another proxy, or accept the spread by area.",
    "proxy-years-assumed": "Give these sites their opening years.",
    "proxy-no-open-site": "Add the sites that were open then, or accept the spread by area.",
    "proxy-not-used": "Remove the proxy.",
    "grid-not-global": "Give HEMCO a file on a global grid.",
    "grid-cells-assumed": "Give the grid's file the units and the bounds of its cells.",
    "grid-other-calendar": "Set the model's calendar.",
    "mass-off-land": "Move it to land cells, if the model drops the others.",
    "mass-unplaced": "Add the shapes, or widen the grid.",
    # The tools that work per tonne.
    "reading-left-out": "Complete the readings, or accept that they are left out.",
    "no-blank": "Add the readings of the blank bottles.",
    "few-replicates": "Add replicates.",
    "column-not-used": "Check the heading's spelling.",
    "laboratory-k": "Give the site's bulk k.",
    "other-is-not-inert": "For inert waste, use glass.",
}
_NOTES = {
    "how-read": "If that is not what the file means, add the reader's setting for it.",
    "history-rebuilt": "Give the tonnages that are known under [deposits].",
    "site-years-assumed": "Complete the years in the register.",
    "climate-from-coordinates": "Give `climate` or k where you know better.",
    "inherited-sharing": "To drop it, give the key again, empty.",
    "trial-tonnages": "If they are meant to be all of the region's waste, check their unit.",
    "regions-not-covered": "Add their rows if the total should hold them.",
    "nation-keeps-its-rows": "To change the nation too, put the rows in a project that extends this one.",
}
_LEVELS: dict[Level, dict[str, str]] = {"problem": _PROBLEMS, "warning": _WARNINGS, "note": _NOTES}
CODES = {code: Code(level, remedy) for level, codes in _LEVELS.items() for code, remedy in codes.items()}

# The checks that a reviewer makes, as the report lists them whether or not they find anything.
REVIEW = {
    "parameter-unusual": "Parameters against their published ranges",
    "waste-per-head": "Waste per head of population",
    "jump": "Tenfold jumps in a series",
    "spike": "Single years that stand out in a series",
    "series-break": "Breaks in a series",
    "emission-factor-jump": "Jumps in the implied emission factor",
    "recovery-unusual": "Metered recovery against generation",
    "recovery-stops": "Recovery that stops early",
}

"""Carbon that the central run lacks, caps or does not know."""

from collections.abc import Iterator

import numpy as np

from inventory.errors import Finding, finding
from inventory.model.central import Central
from inventory.model.history import YEARS_NEEDED, missing_history
from inventory.model.methods import METHODS
from inventory.project.project import Project
from inventory.words import listing, significant


def short_history(project: Project, central: Central) -> Iterator[Finding]:
    plan, waste = project.plan, central.by_site_type["waste_deposited"]
    # Where sites say when they opened, `waste-before-years` tells what is missing.
    if (register := project.definition.register) and not np.isnan(register.column("opened")).any():
        return
    if len(plan.years) >= YEARS_NEEDED or "ch4_generated" not in central.variables or not waste.any():
        return
    missing = missing_history(plan.model, waste, central.parameters)
    gains = []
    for name, words in (("ch4_generated", "methane generated"), ("carbon_stock", "carbon stock")):
        have = central.variables[name][-1].sum()
        share = f" ({missing[name] / have:.0%})" if have else ""
        gains.append(f"the {words} {significant(missing[name], 4)} t{share} higher")
    message = (
        f"The deposit history has {len(plan.years)} years, and the IPCC asks for {YEARS_NEEDED}. Had its first "
        f"deposits gone back to {plan.years[-1] - YEARS_NEEDED + 1}, {plan.years[-1]} would have "
        f"{' and '.join(gains)}. Unless the sites opened then, start earlier and back-cast the deposits with `fill`."
    )
    yield finding("short-history", f"{project.path}, years", message)


def carbon_capped(project: Project, central: Central) -> Iterator[Finding]:
    if (reactive := METHODS[project.plan.model.method].reactive) is None:
        return
    p, has_waste = central.parameters, central.by_site_type["waste_deposited"] > 0
    biogenic = p["dry_carbon_content"] * (1 - p["fossil_fraction"])
    if names := project.axes.components_of(cells := has_waste & (reactive(p) < -1e-12)):
        message = f"The storage factor of {listing(names)} exceeds its carbon content, so it is capped there."
        yield finding("carbon-capped", project.path, message, project.axes.regions_of(cells))
    if names := project.axes.components_of(cells := has_waste & (reactive(p) > biogenic + 1e-12)):
        message = f"More carbon would leave {listing(names)} than its biogenic carbon, so that is the cap."
        yield finding("carbon-capped", project.path, message, project.axes.regions_of(cells))


def fossil_carbon_unknown(project: Project, central: Central) -> Iterator[Finding]:
    plan = project.plan
    if "doc" in plan.parameters:
        by_default = plan.where_rows(
            plan.parameters["fossil_carbon"], lambda row: row.place.startswith("defaults/") and not row.component
        )
        if names := project.axes.components_of(cells := (central.by_site_type["waste_deposited"] > 0) & by_default):
            message = f"No fossil_carbon is known for {listing(names)}, so it is taken as zero. A row can give it."
            yield finding("fossil-carbon-unknown", project.path, message, project.axes.regions_of(cells))

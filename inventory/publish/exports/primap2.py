"""primap2's interchange format: a wide CSV file, and a YAML file that describes it."""

import json
from pathlib import Path

from inventory.results.results import Results
from inventory.tables.files.paths import readable
from inventory.tables.write import write_csv
from inventory.version import __version__

GG = 1e3


def write_primap2(results: Results, path: Path) -> None:
    """Methane by region. There is no row for the total, so a sum over areas counts nothing twice."""
    results.require_gas("primap2")
    # Only the bundled sets, without a nation's own regions among them, are wholly ISO codes.
    bundled = "" if results.record["settings"]["include"] else results.record["settings"].get("regions")
    area = f"area ({ {'world': 'ISO3', 'china': 'ISO3166-2'}.get(bundled, 'project') })"
    scenario, category = "scenario (project)", "category (IPCC2006)"
    keys = ["source", scenario, area, "entity", "unit", category]
    source = f"landfill-inventory {__version__}"
    emitted = results.cube("ch4_emitted").values / GG
    table = path.with_suffix(".csv")
    write_csv(
        table,
        [*keys, *results.years],
        (
            [source, results.name, region, "CH4", "Gg CH4 / yr", "4.A", *own]
            for region, own in zip(results.labels, emitted.tolist(), strict=True)
        ),
    )
    # primap2 reads block-style YAML only. A JSON string is a valid YAML string.
    lines = ["attrs:", f"  area: {area}", f"  cat: {category}", f"  scen: {scenario}"]
    lines += [f"data_file: {json.dumps(readable(table.name), ensure_ascii=False)}", "dimensions:", "  '*':"]
    lines += [*(f"  - {key}" for key in ("time", *keys)), "time_format: '%Y'", ""]
    path.with_suffix(".yaml").write_text("\n".join(lines), encoding="utf-8", newline="\n")

"""Time ten times the sites, and leave the project of a whole register in a folder: sites.py FOLDER"""

import json
import sys
from pathlib import Path

import numpy as np
from timing import fastest

import inventory

US = Path(__file__).resolve().parents[3] / "shared" / "data" / "third-party" / "world" / "us-landfill-sites.xlsx"
HEAD = 'format = 1\nyears = [1900, 2022]\nmethod = "ipcc-2006"\n[sites]\n'
OF_US = f"""file = {json.dumps(str(US))}
sheet = "LMOP Database"
unit = "short tons"
incomplete = "skip"
columns = {{ region = "State", opened = "Year Landfill Opened", closed = "Landfill Closure Year" }}
"""


def made_up(folder: Path, count: int) -> Path:
    random, rows = np.random.default_rng(0), ["site,region,longitude,latitude,opened,closed,waste_in_place"]
    for n in range(count):
        opened = int(random.triangular(1900, 2000, 2020))
        place = f"{random.uniform(-120, -75):.4f},{random.uniform(30, 48):.4f}"
        closed, tonnes = opened + random.integers(10, 90), 10 ** random.uniform(5, 7.5)
        rows.append(f"S{n},R{n * 50 // count},{place},{opened},{closed},{tonnes:.0f}")
    (folder / "sites.csv").write_text("\n".join(rows))
    (folder / "inventory.toml").write_text(f'{HEAD}file = "sites.csv"\nunit = "t"\nyear = 2022\n')
    return folder


def seconds(project: Path) -> float:
    return fastest(lambda: inventory.save(inventory.compute(project), project / "out", skip="maps,grids,report"), 2)


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(exist_ok=True)
    times = [seconds(made_up(folder, count)) for count in (180, 1800)]
    if US.exists():
        (folder / "inventory.toml").write_text(HEAD + OF_US)
    print(json.dumps(["The US register" if US.exists() else "1,800 made-up sites", *times]))

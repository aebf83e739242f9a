"""Rebuild the bundled reference data, and the generated tables of the ready projects.

    python scripts/build_data.py [--published FOLDER] [--cache FOLDER]

It needs pip, npm and an environment that has landfill-inventory. inventory/data/NOTICE.md credits each source.
"""

import argparse
import tempfile
from pathlib import Path

from data_build import china, climate, font, shapes, urban, words, world, world_history
from data_build.packages import ROOT, Packages


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument(
        "--published",
        type=Path,
        help="folder of the published figures and their sources, to rebuild China's tables and the world's history",
    )
    parser.add_argument("--cache", type=Path, help="folder that keeps the downloaded packages")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        packages = Packages(arguments.cache or Path(scratch))
        population = world.population(packages)
        provinces = shapes.build_china(packages)
        countries = shapes.build_world(packages, population)
        urban.build(packages)
        climate.build_raster(packages)
        world.build(packages, population)
        climate.build(packages, countries.loc[population.index], provinces)
        if arguments.published:
            world_history.build(packages, population, arguments.published)
    font.build()
    words.build(ROOT / "inventory" / "data")
    if arguments.published:
        china.build(arguments.published, ROOT / "inputs" / "china")


if __name__ == "__main__":
    main()

"""The Latin letters of matplotlib's DejaVu Sans. A PDF embeds them ten times faster than it does the whole font."""

from pathlib import Path

import matplotlib
from fontTools import subset

from data_build.packages import DATA

CHARACTERS = [*range(0x20, 0x7F), *range(0xA0, 0x100), *map(ord, "−–…")]


def build() -> None:
    # The names hold the licence, and the table `kern` keeps the spacing that GPOS gave.
    options = subset.Options(name_IDs=["*"], glyph_names=True, notdef_outline=True, legacy_kern=True)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
    font = subset.load_font(Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf", options)
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=CHARACTERS)
    subsetter.subset(font)
    subset.save_font(font, DATA / "latin.ttf", options)

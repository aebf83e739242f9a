"""A workbook that calculates: one region's inventory as inputs and live formulas."""

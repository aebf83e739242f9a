"""The science: arrays in, arrays out, no files.

Arrays are (site type, year, component, case). A case is a region in the central run and a draw in Monte Carlo, so
both go through the same functions. An axis of length one stands for a value that does not vary along it, so a project
with one site type pays nothing for that axis. Axes are counted from the end, and a sum over site types drops the first.
"""

SITE_TYPE, YEAR, COMPONENT, CASE = -4, -3, -2, -1

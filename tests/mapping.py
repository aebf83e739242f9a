"""Maps as a run draws them, kept as figures."""

from inventory.errors import Findings
from inventory.publish.map_values import mapped_values
from inventory.publish.maps import map_of
from inventory.publish.quantity import Quantity, Run


def stock_maps(results, variable, years):
    return map_of(results, mapped_values(Run(results), Quantity(variable), years, Findings()))

"""The unit that a table writes for a parameter."""

from inventory.errors import InputError
from inventory.model.parameters import Parameter
from inventory.tables.language.units import conversion
from inventory.tables.names import fold

_PER_YEAR = "1/yr 1/year 1/a /yr /year yr1 a1 peryear".split()


def unit_factor(place: str, name: str, written: str, parameter: Parameter) -> float:
    if parameter.has_several_units and not written:
        raise InputError(
            f"{place}: the included nations give {name} in different units. Declare yours under [factors]."
        )
    if fold(written) in ("", fold(parameter.unit), *(_PER_YEAR if parameter.unit == "year-1" else ())):
        return 1
    if (factor := conversion(written, parameter.unit)) is None:
        raise InputError(f"{place}: the unit of {name} is '{parameter.unit}', not '{written}'. Convert the value.")
    return factor

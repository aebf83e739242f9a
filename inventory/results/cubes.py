"""The labelled cubes of a run, ready for CF-1.8."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from inventory.inflows.cubes import BY_SITE_TYPE, FLAG_BY_SITE_TYPE
from inventory.inflows.flags import Flag
from inventory.model import SITE_TYPE
from inventory.model.central import Central
from inventory.model.decay import Array
from inventory.model.flows import Model
from inventory.model.variables import AXES, CO2E, USES, VARIABLES, gwp_label
from inventory.project.population import population
from inventory.project.project import Project
from inventory.tables.files import netcdf
from inventory.version import FORMAT, __version__

FLAG_LEGEND = {"flag_values": np.array(list(Flag), np.int8), "flag_meanings": " ".join(f.name.lower() for f in Flag)}
Cubes = Mapping[str, tuple[Array, dict[str, Any]]]
_MODEL_AXES = ("site_type", "year", "component", "region")


def to_model(cube: xr.DataArray) -> Array:
    """From the files' axes to the model's."""
    return cube.expand_dims([axis for axis in _MODEL_AXES if axis not in cube.dims]).transpose(*_MODEL_AXES).values


def labelled(
    axes: xr.Dataset, cubes: Cubes, site_types: Sequence[str] = (), *, always_split: bool = False
) -> xr.Dataset:
    """The model's cubes by (region, year, component), and by site type too where they differ by it."""
    data = axes.copy()
    shape = [axes.sizes[axis] for axis in _MODEL_AXES[1:]]
    for name, (cube, attrs) in cubes.items():
        if always_split or (cube.ndim == len(_MODEL_AXES) and cube.shape[SITE_TYPE] > 1):
            data.coords["site_type"] = ("site_type", list(site_types), {"long_name": "type of disposal site"})
            whole = np.broadcast_to(cube, (len(site_types), *shape))
            data[name] = ((*AXES, "site_type"), whole.transpose(3, 1, 2, 0).copy(), attrs)
        else:
            data[name] = (AXES, np.broadcast_to(cube, (1, *shape))[0].transpose(2, 0, 1).copy(), attrs)
    return data


def axes_of(project: Project, title: str) -> xr.Dataset:
    plan, settings = project.plan, project.settings
    coords: dict[str, Any] = {
        "region": ("region", plan.regions, {"long_name": "region code"}),
        "region_name": ("region", list(project.definition.labels.values()), {"long_name": "region name"}),
        "year": ("year", plan.years.astype(np.int32), {"long_name": "calendar year"}),
        "component": ("component", plan.components, {"long_name": "waste component"}),
        **of_components("stream", project.streams, "waste stream"),
    }
    if last := settings.reference.last_year:
        about = {"long_name": f"1 where the year is past {last}, the last of {settings.reference.label}"}
        coords["past_reference"] = ("year", (plan.years > last).astype(np.int8), about)
    return xr.Dataset(coords=coords, attrs=run_attributes(plan.model, f"{settings.name}: {title}"))


def run_attributes(model: Model, title: str) -> dict[str, Any]:
    return {
        "Conventions": "CF-1.8",
        "title": title,
        "history": f"Written by landfill-inventory {__version__}",
        "inventory_format": np.int32(FORMAT),
        **model_attributes(model),
    }


def model_attributes(model: Model) -> dict[str, Any]:
    return {"method": model.method, "decay_follows": model.follows, "delay_months": float(model.delay_months)}


def of_components(name: str, words: Array, about: str) -> dict[str, Any]:
    """A coordinate of the components, and one by region too if an included nation has other words."""
    coords: dict[str, Any] = {name: ("component", words[:, 0].tolist(), {"long_name": about})}
    if (words != words[:, :1]).any():
        coords[f"region_{name}"] = (("region", "component"), words.T, {"long_name": f"{about}, in each region"})
    return coords


def attributes(name: str, gwp: str) -> dict[str, Any]:
    variable = (VARIABLES | USES)[name]
    return {"long_name": variable.long_name + f" ({gwp_label(gwp)})" * (name == CO2E), "units": variable.unit}


def results_cube(project: Project, variables: Mapping[str, Array]) -> xr.Dataset:
    cubes = {name: (cube, attributes(name, project.settings.gwp)) for name, cube in variables.items()}
    return labelled(axes_of(project, "results").assign_coords(_of_sites(project)), cubes)


def _of_sites(project: Project) -> dict[str, Any]:
    if (register := project.definition.register) is None:
        return {}
    closed = register.column("closed").astype(float)
    columns = {
        "longitude": (register.column("longitude"), {"standard_name": "longitude", "units": "degrees_east"}),
        "latitude": (register.column("latitude"), {"standard_name": "latitude", "units": "degrees_north"}),
        "opened": (register.column("opened").astype(float), {"long_name": "first year of deposits"}),
        "closed": (
            np.where(closed <= project.plan.years[-1], closed, np.nan),
            {"long_name": "last year of deposits, unless the site outlasts the run"},
        ),
        "site_region": (register.column("region"), {"long_name": "region in which the site lies"}),
    }
    return {name: ("region", *own) for name, own in columns.items()}


def inflows_cube(project: Project, central: Central) -> xr.Dataset:
    about, flags = attributes("waste_deposited", "AR5"), project.flags
    activity = {"long_name": "how the activity was obtained"} | FLAG_LEGEND
    cubes = {
        "waste_deposited": (central.variables["waste_deposited"], about | {"ancillary_variables": "flag factor_flag"}),
        "flag": (flags.activity, activity),
        "factor_flag": (flags.factors, {"long_name": "how the least certain factor was obtained"} | FLAG_LEGEND),
    }
    data = labelled(axes_of(project, "waste deposited"), cubes)
    if (people := population(project)) is not None:
        data["population"] = (AXES[:2], people.T, {"long_name": "population, for maps per head", "units": "1"})
    if not project.names_site_types.any():
        return data
    # No row says how this waste divides, so as deposits the file must say it itself.
    split = {
        BY_SITE_TYPE: (central.by_site_type["waste_deposited"], about),
        FLAG_BY_SITE_TYPE: (flags.by_site_type, activity),
    }
    return labelled(data, split, project.plan.sites.types, always_split=True)


def write_cube(data: xr.Dataset, path: Path) -> None:
    """Strings as characters and no fill values: what compliance-checker needs for CF-1.8."""
    encoding: dict[Any, dict[str, Any]] = {}
    for name, variable in data.variables.items():
        if variable.dtype.kind in "UO":
            encoding[name] = {"dtype": "S1", "char_dim_name": f"{name}_length"}
        else:
            has_gaps = variable.dtype.kind == "f" and np.isnan(variable.values).any()
            encoding[name] = {"_FillValue": np.nan if has_gaps else None, "zlib": variable.ndim > 1, "complevel": 1}
    with netcdf.writing(path) as plain:
        data.to_netcdf(plain, engine="netcdf4", encoding=encoding)

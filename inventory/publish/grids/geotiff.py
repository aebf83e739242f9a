"""Grids as GeoTIFF: one band for each field and time step."""

import errno
import zlib
from pathlib import Path

import numpy as np
import rasterio

from inventory.errors import InputError
from inventory.publish.grids.fields import Gridded
from inventory.spatial.grid import Grid
from inventory.tables.files.paths import readable


def write_geotiff(gridded: Gridded, path: Path) -> None:
    grid, time = gridded.weights.grid, gridded.time
    assert isinstance(grid, Grid)  # and both its axes rise
    lon, lat = grid.lon.edges, grid.lat.edges
    if max(np.ptp(np.diff(lon)), np.ptp(np.diff(lat))) > 1e-4:
        raise InputError("A GeoTIFF needs even cells, and this grid's differ. Use the format cf, or a divisor of 90.")
    sums = []
    with rasterio.open(
        readable(path),
        "w",
        driver="GTiff",
        height=grid.shape[0],
        width=grid.shape[1],
        count=len(gridded.fields) * len(time.steps),
        dtype="float32",
        crs="EPSG:4326",
        transform=rasterio.transform.from_bounds(lon[0], lat[0], lon[-1], lat[-1], *grid.shape[::-1]),
        compress="deflate",
        zlevel=1,
        tiled=True,
        interleave="band",
        bigtiff="if_safer",
    ) as file:
        file.update_tags(
            title=gridded.results.name, proxy=gridded.proxy, comment=gridded.comment, calendar=time.calendar
        )
        layers = ((own, *pair) for own in gridded.fields for pair in zip(time.steps, gridded.layers(own), strict=True))
        for band, (own, (year, label), layer) in enumerate(layers, 1):
            file.write(values := np.ascontiguousarray(layer[::-1], np.float32), band)
            sums.append(zlib.crc32(values.data))
            file.set_band_description(band, f"{own.name} {label}")
            file.set_band_unit(band, own.unit)
            file.update_tags(band, field=own.name, year=year, long_name=gridded.long_name(own))
    # GDAL writes the rest on closing, where a full disk raises nothing and the lost tiles read as zeros.
    with rasterio.open(readable(path)) as file:
        if not all(file.descriptions) or sums != [zlib.crc32(file.read(band).data) for band in file.indexes]:
            raise OSError(errno.EIO, "the file does not read back as it was written")

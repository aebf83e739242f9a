"""Write a cubed sphere of some 500,000 cells as a SCRIP file, and print their number: cubed_sphere.py FILE"""

import sys

import numpy as np
import xarray as xr

SIDE = 289


def faces(positions: np.ndarray) -> dict[str, np.ndarray]:
    u, v = np.meshgrid(*[np.tan(np.pi / 2 * (positions / SIDE - 0.5))] * 2)
    one = np.ones_like(u)
    x, y, z = np.stack([np.roll(face, n, axis=0) for face in ([one, u, v], [-one, v, u]) for n in range(3)], axis=1)
    return {"lon": np.arctan2(y, x), "lat": np.arctan2(z, np.hypot(x, y))}


mesh = xr.Dataset({"grid_dims": ("grid_rank", np.int32([6 * SIDE**2]))})
mesh["grid_imask"] = "grid_size", np.ones(6 * SIDE**2, np.int32)
for name, centres in faces(np.arange(SIDE) + 0.5).items():
    nodes = faces(np.arange(SIDE + 1))[name]
    corners = np.stack([nodes[:, :-1, :-1], nodes[:, :-1, 1:], nodes[:, 1:, 1:], nodes[:, 1:, :-1]], axis=-1)
    mesh[f"grid_center_{name}"] = "grid_size", centres.ravel(), {"units": "radians"}
    mesh[f"grid_corner_{name}"] = ("grid_size", "grid_corners"), corners.reshape(-1, 4), {"units": "radians"}
mesh.to_netcdf(sys.argv[1])
print(mesh.sizes["grid_size"])

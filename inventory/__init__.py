"""Carbon stocks, sequestration and methane of landfills.

The names in `__all__` are the public API, described in docs/python.md. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from inventory.errors import BalanceError, InputError
from inventory.version import __version__

if TYPE_CHECKING:
    from inventory.materials.chemistry import buswell
    from inventory.per_tonne.laboratory.tasks import lab_classes, lab_fit, lab_scale, lab_storage
    from inventory.per_tonne.life_cycle.tasks import footprint
    from inventory.per_tonne.storage.tasks import material_library, steady_state, storage
    from inventory.results.results import Results
    from inventory.tasks.check import check
    from inventory.tasks.compare import compare
    from inventory.tasks.export import export
    from inventory.tasks.grid import grid
    from inventory.tasks.init import init
    from inventory.tasks.map import draw_map
    from inventory.tasks.open import open_results
    from inventory.tasks.run import compute, run
    from inventory.tasks.save import save
    from inventory.tasks.sensitivity import sensitivity
    from inventory.tasks.simulate import decay, simulate
    from inventory.tasks.uncertainty import draws, uncertainty
    from inventory.validation import validate

# Imported on first use, so that `import inventory` and `inventory --help` answer at once.
_HOMES = {
    "Results": "results.results",
    "buswell": "materials.chemistry",
    "check": "tasks.check",
    "compare": "tasks.compare",
    "compute": "tasks.run",
    "decay": "tasks.simulate",
    "draw_map": "tasks.map",
    "draws": "tasks.uncertainty",
    "export": "tasks.export",
    "footprint": "per_tonne.life_cycle.tasks",
    "grid": "tasks.grid",
    "init": "tasks.init",
    "lab_classes": "per_tonne.laboratory.tasks",
    "lab_fit": "per_tonne.laboratory.tasks",
    "lab_scale": "per_tonne.laboratory.tasks",
    "lab_storage": "per_tonne.laboratory.tasks",
    "material_library": "per_tonne.storage.tasks",
    "open_results": "tasks.open",
    "run": "tasks.run",
    "save": "tasks.save",
    "sensitivity": "tasks.sensitivity",
    "simulate": "tasks.simulate",
    "steady_state": "per_tonne.storage.tasks",
    "storage": "per_tonne.storage.tasks",
    "uncertainty": "tasks.uncertainty",
    "validate": "validation",
}
__all__ = [
    "BalanceError",
    "InputError",
    "Results",
    "__version__",
    "buswell",
    "check",
    "compare",
    "compute",
    "decay",
    "draw_map",
    "draws",
    "export",
    "footprint",
    "grid",
    "init",
    "lab_classes",
    "lab_fit",
    "lab_scale",
    "lab_storage",
    "material_library",
    "open_results",
    "run",
    "save",
    "sensitivity",
    "simulate",
    "steady_state",
    "storage",
    "uncertainty",
    "validate",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'inventory' has no attribute '{name}'")
    return getattr(import_module(f"inventory.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

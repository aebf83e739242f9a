"""From a project's files to its plan, in stages. Each returns a new value, and adds what it can't read to a log.

    read_layers     each file, with those that it extends and includes
    resolve_layers  each layer in our units and names
    merge_layers    one model of the layers and the nations
    fill_series     the series, completed and multiplied
    compile_plan    one plan of arrays

No stage judges what it has read: `checks` does.
"""

from inventory.errors import Findings
from inventory.project.compile import compile_plan
from inventory.project.definition import Definition
from inventory.project.files import locate
from inventory.project.fill import fill_series
from inventory.project.layers import read_layers
from inventory.project.merge import merge_layers
from inventory.project.resolve import resolve_layers
from inventory.tables.source import PathLike

__all__ = ["compile_plan", "fill_series", "load_definition"]


def load_definition(project: PathLike, findings: Findings) -> Definition:
    """The stages before `fill_series`. The others are called one by one, so that each result can be judged."""
    return merge_layers(resolve_layers(read_layers(locate(project)), findings), findings)

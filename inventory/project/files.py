"""Finding project files."""

import os
from pathlib import Path

from inventory.errors import InputError
from inventory.tables.files.paths import on_disk
from inventory.words import suggest

PROJECT_FILE = "inventory.toml"
_PACKAGE = Path(__file__).parent.parent
# The wheel holds the ready projects inside the package, and a checkout beside it.
READY = _PACKAGE / "inputs" if (_PACKAGE / "inputs").is_dir() else _PACKAGE.parent / "inputs"
PARAMETER_SETS = Path(os.path.abspath(_PACKAGE)) / "data" / "parameter-sets"


def ready_projects() -> list[str]:
    return sorted(path.parent.name for path in READY.glob(f"*/{PROJECT_FILE}"))


def locate(project: str | os.PathLike[str], named_in: Path | None = None) -> Path:
    """The file of a project given as a folder, a file or the name of a ready project."""
    path = beside(named_in, str(project)) if named_in else Path(project).expanduser()
    for candidate in (path, path / PROJECT_FILE):
        # A project called china may extend the ready project of that name.
        is_itself = named_in and str(project) in ready_projects() and same_file(candidate, named_in)
        if os.path.isfile(candidate) and not is_itself:
            return candidate
    if str(project) in ready_projects():
        return READY / str(project) / PROJECT_FILE
    start = f"{named_in}: " if named_in else ""
    if os.path.isdir(path):
        raise InputError(f"{start}{path} holds no {PROJECT_FILE}. Start one with `inventory init`.")
    advice = suggest(str(project), ready_projects())
    raise InputError(f"{start}'{project}' is not a folder, a project file or a ready project. {advice}")


def same_file(one: Path, other: Path) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)


def beside(file: Path, name: str) -> Path:
    if "\0" in name:
        raise InputError(f"{file}: a file name holds a null character. Remove it.")
    return Path(os.path.normpath(file.parent / os.path.expanduser(on_disk(name).replace("\\", "/"))))


def project_name(path: Path) -> str:
    return path.resolve().parent.name if path.name == PROJECT_FILE else path.stem

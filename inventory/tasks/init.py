"""Starting a new project."""

import os
import shutil
from pathlib import Path

from inventory.errors import InputError
from inventory.project.files import PROJECT_FILE, READY, ready_projects
from inventory.project.layers import read_layers
from inventory.words import listing, suggest

STARTER = "example"
GAPS = "gaps = true                    # the intervals hold the error of the values that are filled in\n"


def init(folder: str | os.PathLike[str], *, template: str = STARTER) -> list[Path]:
    """Copy a ready project's files into a folder, and return them. No file is overwritten."""
    if template not in ready_projects():
        raise InputError(f"No ready project is called '{template}'. {suggest(template, ready_projects())}")
    source, folder = READY / template, Path(folder)
    files = {folder / file.relative_to(source): file for file in sorted(source.rglob("*")) if file.is_file()}
    if taken := [target for target in files if os.path.lexists(target)]:
        raise InputError(f"{listing(taken)} would be overwritten. Choose a new folder.")
    try:
        for target, file in files.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
        _ask_for_gaps(folder / PROJECT_FILE)
    except OSError as error:
        raise InputError(f"{folder} can't be written to: {error.strerror}. Choose another folder.") from None
    return list(files)


def _ask_for_gaps(path: Path) -> None:
    """A new project draws the errors of its gaps, unless its template has a reason to say otherwise."""
    if "gaps" not in read_layers(path).settings.uncertainty.model_fields_set:
        text, heading = path.read_text(encoding="utf-8"), "[uncertainty]\n"
        text += "" if heading in text else f"\n{heading}"
        path.write_text(text.replace(heading, heading + GAPS), encoding="utf-8", newline="\n")

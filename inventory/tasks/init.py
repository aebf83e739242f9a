"""Starting a new project."""

import logging
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from inventory.errors import InputError
from inventory.project.files import PROJECT_FILE, READY, ready_projects
from inventory.project.from_crt import draft_project
from inventory.project.layers import read_layers
from inventory.tables.crt import read_submission
from inventory.tables.source import PathLike
from inventory.tables.write import write_csv
from inventory.tasks.country import country_files
from inventory.words import listing, significant, suggest

STARTER = "example"
GAPS = "gaps = true                    # the intervals hold the error of the values that are filled in\n"
# A ready project may read a table of another, which a copy must take along.
_BORROWED = re.compile(r'"\.\./([\w-]+)/([\w.-]+)"')


def init(
    folder: PathLike,
    *,
    template: str = STARTER,
    country: str | None = None,
    from_crt: PathLike | Iterable[PathLike] | None = None,
) -> list[Path]:
    """Start a project in a folder, and return its files. No file is overwritten.

    It is a copy of a ready project, or one `country` of world-history, or is made from `from_crt`, a party's workbooks
    of the Common Reporting Tables. What that takes for granted is in the project's `description`, and goes to the
    logger `inventory`.
    """
    starts = {"--from": template != STARTER, "--country": country is not None, "--from-crt": from_crt is not None}
    if len(given := [flag for flag, is_given in starts.items() if is_given]) > 1:
        raise InputError(f"{' and '.join(given)} are given together. Keep one.")
    if country is not None:
        return _of_country(Path(folder), country)
    if from_crt is not None:
        return _from_crt(Path(folder), [from_crt] if isinstance(from_crt, str | os.PathLike) else list(from_crt))
    if template not in ready_projects():
        raise InputError(f"No ready project is called '{template}'. {suggest(template, ready_projects())}")
    source, folder = READY / template, Path(folder)
    files = {folder / file.relative_to(source): file for file in sorted(source.rglob("*")) if file.is_file()}
    text = (source / PROJECT_FILE).read_text(encoding="utf-8")
    borrowed = {folder / name: READY / project / name for project, name in _BORROWED.findall(text)}
    with _new_project(folder, list(files := files | borrowed)):
        for target, file in files.items():
            shutil.copyfile(file, target)
        (folder / PROJECT_FILE).write_text(_BORROWED.sub(r'"\2"', text), encoding="utf-8", newline="\n")
    return list(files)


def _of_country(folder: Path, name: str) -> list[Path]:
    files = {folder / file: text for file, text in country_files(name).items()}
    with _new_project(folder, list(files)):
        for target, text in files.items():
            target.write_text(text, encoding="utf-8", newline="\n")
    return list(files)


@contextmanager
def _new_project(folder: Path, files: list[Path]) -> Iterator[None]:
    """Makes room for the files, which the block writes."""
    if taken := [target for target in files if os.path.lexists(target)]:
        raise InputError(f"{listing(taken)} would be overwritten. Choose a new folder.")
    try:
        for target in files:
            target.parent.mkdir(parents=True, exist_ok=True)
        yield
        _ask_for_gaps(folder / PROJECT_FILE)
    except OSError as error:
        # Half a project would block the next attempt.
        for target in files:
            with suppress(OSError):
                target.unlink()
        raise InputError(f"{folder} can't be written to: {error.strerror}. Choose another folder.") from None


def _from_crt(folder: Path, workbooks: list[PathLike]) -> list[Path]:
    if not workbooks:
        raise InputError("from_crt names no workbook. Give one for each year that was reported.")
    draft = draft_project([read_submission(Path(path)) for path in workbooks])
    files = [folder / name for name in (PROJECT_FILE, *draft.tables)]
    with _new_project(folder, files):
        (folder / PROJECT_FILE).write_text(draft.toml, encoding="utf-8", newline="\n")
        for name, (header, *rows) in draft.tables.items():
            write_csv(folder / name, header, rows)
    for line in (*(f"assumed: {own}" for own in draft.assumptions), *_first_run(folder)):
        logging.getLogger("inventory").warning("%s", line)
    return files


def _first_run(folder: Path) -> list[str]:
    """How far defaults and assumptions leave the project from what was reported."""
    from inventory.results.references import beside_references
    from inventory.tasks.run import compute

    try:
        rows = beside_references(compute(folder, draws=0))
    except InputError as error:
        return [f"warning: the project does not run yet. {problem}" for problem in error.problems]
    return [
        f"warning: on these assumptions the project emits {significant(row['ours'] / 1e3)} kt of methane in "
        f"{row['year']}, where {significant(row['value'] / 1e3)} kt were reported."
        for row in rows[-1:]
    ]


def _ask_for_gaps(path: Path) -> None:
    """A new project draws the errors of its gaps, unless its template has a reason to say otherwise."""
    if "gaps" not in read_layers(path).settings.uncertainty.model_fields_set:
        text, heading = path.read_text(encoding="utf-8"), "[uncertainty]\n"
        text += "" if heading in text else f"\n{heading}"
        path.write_text(text.replace(heading, heading + GAPS), encoding="utf-8", newline="\n")

"""The record of what a run used."""

import hashlib
import os
from pathlib import Path
from typing import Any

from inventory.errors import Findings
from inventory.project.files import PARAMETER_SETS, READY
from inventory.project.project import Project
from inventory.tables.files.paths import readable
from inventory.version import FORMAT, __version__


def sha256(path: Path) -> str:
    digest = hashlib.sha256()
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        if file.is_file():
            digest.update(file.read_bytes())
    return digest.hexdigest()


def portable(text: str, project: Project) -> str:
    """Name files from the project's folder, or by their ready project, so that results can be passed on."""
    if os.sep not in (text := readable(text)):
        return text
    for folder in (PARAMETER_SETS.parent, project.path.parent, READY):
        if folder.is_absolute() and folder != folder.parent:
            text = text.replace(f"{readable(folder)}{os.sep}", "")
    return text


def _all_portable(value: Any, project: Project) -> Any:
    if isinstance(value, dict):
        return {portable(str(key), project): _all_portable(item, project) for key, item in value.items()}
    if isinstance(value, list):
        return [_all_portable(item, project) for item in value]
    return portable(value, project) if isinstance(value, str) else value


def run_record(
    project: Project,
    findings: Findings,
    draws: int,
    seed: int,
    residual: float,
    sampling_error: dict[str, Any],
    review: dict[str, Any],
) -> dict[str, Any]:
    settings, host = project.settings.as_record(), project.definition.host.project
    settings["uncertainty"] |= {"draws": draws, "seed": seed}
    record = {
        "format": FORMAT,
        "product": "landfill-inventory",
        "version": __version__,
        "seed": seed,
        "draws": draws,
        "mass_balance_residual": residual,
        "warnings": findings.warnings,
        "notes": findings.notes,
        "findings": [own.as_record() for own in findings],
        **review,
        "readings": findings.readings,
        "inputs": {str(path): sha256(path) for path in project.definition.files},
        "settings": settings,
        "groups": dict(project.groups),
        "nations": {code: host.names.labels.get(code, code) for code in host.nations},
        "references": host.references,
        "gaps": [size._asdict() for size in project.gap_sizes] if draws else [],
        "sampling_error": sampling_error,
    }
    return _all_portable(record, project)


def add_warnings(record: dict[str, Any], findings: Findings) -> None:
    """Those that arise while results are saved. A record of release 0.1.0 has no findings, and gets none."""
    for own in findings:
        known = [*record["warnings"], *(other["message"] for other in record.get("findings", []))]
        if own.level == "warning" and own.message not in known:
            record["warnings"] += [] if own.reason else [own.message]
            record.get("findings", []).append(own.as_record())

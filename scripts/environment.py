"""Virtual environments for the scripts, set up on first use. Needs only the standard library."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_FROM_WHEELS = ["--only-binary=:all:", "--editable", f"{ROOT}[test]"]


def _environment(name: str, requirements: list[str]) -> Path:
    """The environment's Python. Each set of requirements is installed once, and again if pyproject.toml changes."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("landfill-inventory needs Python 3.11 or later.")
    folder = ROOT / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted = hashlib.sha256(repr(requirements).encode() + (ROOT / "pyproject.toml").read_bytes())
    stamp = folder / f"installed-{wanted.hexdigest()[:16]}"
    if not (stamp.exists() and python.exists()):
        print(f"Setting up {name}. This takes a few minutes, once.", file=sys.stderr, flush=True)
        try:
            # One that is there may be of another Python, and must stay so.
            if not (python.exists() and any(python.parent.glob("pip*"))):
                venv.create(folder, with_pip=True, clear=True, symlinks=os.name != "nt")
            install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *requirements]
            subprocess.run(install, check=True, stdout=sys.stderr)
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"Setting up {folder} failed: {error}\nMend what is reported above, and run this again.")
        link_relatively(folder, ROOT)
        # pip does this for all but a linked checkout.
        subprocess.run([python, "-m", "compileall", "-q", ROOT / "inventory"], stdout=sys.stderr)
        stamp.touch()
    return python


def link_relatively(environment: Path, checkout: Path) -> None:
    """pip names the checkout in UTF-8, which Python 3.11 reads in the locale's code page, and may then not start."""
    for pattern in ("Lib/site-packages/*.pth", "lib/*/site-packages/*.pth"):
        for link in environment.glob(pattern):
            if link.read_bytes().strip() == os.fsencode(checkout):
                link.write_bytes(os.fsencode(os.path.relpath(checkout, link.parent)) + b"\n")


def project_python(extra: str = "") -> Path:
    """Python with this checkout installed, and with one of its extras."""
    return _environment(".venv", ["--editable", f"{ROOT}[{extra}]" if extra else str(ROOT)])


def lowest_python() -> Path:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    bounds = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    return _environment(".venv-lowest", [*_FROM_WHEELS, *(bound.replace(">=", "==") for bound in bounds)])


def newest_python() -> Path:
    return _environment(".venv-newest", _FROM_WHEELS)


def peer_python(name: str, *requirements: str) -> Path:
    """Python with another program, whose pins must not reach our own environment."""
    return _environment(f".venv-{name}", list(requirements))


def readers_python() -> Path:
    # primap2's pins choose a pyam whose database layer fails to import under SQLAlchemy 2.1.
    return peer_python("readers", "pyam-iamc>=3", "primap2>=0.12", "sqlalchemy<2.1")


def call(*command: object) -> int:
    """Run a command to its end. Ctrl-C reaches it too, and it gets the time to clean up."""
    with subprocess.Popen([str(word) for word in command]) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue

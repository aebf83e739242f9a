"""Run the tests, setting up .venv first if need be: python scripts/test.py [--peers] [--lowest|--newest] [PYTEST FLAGS]

--peers also sets up pyam and primap2 in an environment of their own, for the tests of our exports.
--lowest runs in .venv-lowest, with the oldest libraries that pyproject.toml allows.
--newest runs in .venv-newest, with the Python that runs this script and only libraries that have wheels for it.
"""

import os
import sys

from environment import ROOT, call, lowest_python, newest_python, project_python, readers_python

if __name__ == "__main__":
    ends = {"--lowest": lowest_python, "--newest": newest_python}
    flags = [flag for flag in sys.argv[1:] if flag not in ("--peers", *ends)]
    if "--peers" in sys.argv or os.environ.get("CI"):
        readers_python()
    python = next((set_up() for flag, set_up in ends.items() if flag in sys.argv), None) or project_python("test")
    os.chdir(ROOT)
    sys.exit(call(python, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", *flags))

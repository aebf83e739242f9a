"""Measure every speed target in one run, and print the table of docs/performance.md: python scripts/benchmark.py

Each peer gets an environment of its own. Needs Linux or macOS, cdo, 6 GB of memory and about a quarter of an hour.
"""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from environment import ROOT, peer_python, project_python

JOBS = ROOT / "scripts" / "benchmarks"
PEERS = {"bonsai": "bonsai-ipcc==0.5.3", "flodym": "flodym==1.1.0", "emiproc": "emiproc==2.10.*"}
# Each project, whether it writes everything, and its targets of time and of memory.
RUNS = [("china", True, 30, 1), ("china", False, 12, 1), ("world", False, 80, 2), ("world-history", False, 150, 2)]


def process(*command: object) -> tuple[float, float, str]:
    """Seconds, peak GB and output."""
    start = time.perf_counter()
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True) as child:
        output = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{' '.join(map(str, command))} failed.")
    return time.perf_counter() - start, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6), output


def job(python: Path, file: str, *arguments: object) -> Any:
    print(f"Measuring {Path(str(arguments[0])).name}", file=sys.stderr)
    return json.loads(process(python, JOBS / file, *arguments)[2].splitlines()[-1])


def row(measure: str, value: float, target: float | None, *, least: bool = False, detail: str = "") -> bool:
    holds = target is None or (value >= target if least else value <= target)
    aim = "" if target is None else f"at {'least' if least else 'most'} {target:g}{'' if holds else ': MISSED'}"
    print(f"| {measure} | {float(f'{value:.3g}'):g} | {aim} | {detail} |", flush=True)
    return holds


def summed_peak(*command: object) -> float:
    """GB over a command and the processes that it starts. Sampling slows it, so this run is not timed."""
    peak = 0
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, start_new_session=True) as child:
        while child.poll() is None:
            lines = subprocess.check_output(["ps", "-A", "-o", "pgid=", "-o", "rss="], text=True).splitlines()
            peak = max(peak, sum(int(size) for group, size in map(str.split, lines) if int(group) == child.pid))
            time.sleep(0.02)
    return peak / 1e6


def of_kernels(peers: dict[str, Path], baseline: float, kernel: float, on_one: float) -> list[bool]:
    held = [
        row("Our kernel over the baseline", kernel / baseline, 1.5, detail=f"{kernel:.2f} and {baseline:.2f}"),
        row("The same on one core", on_one / baseline, 1.5, detail=f"{on_one:.2f}"),
    ]
    for name, target in (("bonsai", 2), ("flodym", 300)):
        seconds, title = job(peers[name], "kernels.py", name), f"{PEERS[name].replace('==', ' ')} over our kernel"
        held.append(row(title, seconds / kernel, target, least=True, detail=f"{seconds:.3g}"))
        row("The same on one core", seconds / on_one, None)
    return held


def of_ready_projects(ours: Path, scratch: Path, baseline: float) -> list[bool]:
    held = []
    for name, is_whole, most, memory in RUNS:
        command = [ours, "-m", "inventory", "run", name, "--draws", 10_000, "--out", scratch / name]
        command += [] if is_whole else ["--skip", "maps,grids,report"]
        seconds, peak, _ = min(process(*command) for _ in range(5 if name == "china" else 2))
        title = f"`{name}` {'with' if is_whole else 'without'} maps, grids and report, over the baseline"
        held.append(row(title, seconds / baseline, most, detail=f"{seconds:.1f}"))
        held.append(row("Its peak memory, GB", max(peak, summed_peak(*command)) if is_whole else peak, memory))
    return held


def measure(scratch: Path) -> list[bool]:
    ours, peers = project_python(), {name: peer_python(name, requirement) for name, requirement in PEERS.items()}
    # As pip does for an installed package.
    process(ours, "-m", "compileall", "-q", ROOT / "inventory")
    baseline, *kernels = job(ours, "kernels.py", "ours")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| measure | result | target | seconds |\n|---|---|---|---|")
    held = of_ready_projects(ours, scratch, baseline) + of_kernels(peers, baseline, *kernels)
    for name, (small, large) in job(ours, "inventories.py", "scaling", scratch).items():
        held.append(
            row(f"Ten times the {name}, over the time before", large / small, 12, detail=f"{large:.2f} and {small:.2f}")
        )
    held += of_sites(ours, scratch, baseline)
    row("Draws that plain sampling needs for the same error, over ours", job(ours, "inventories.py", "sampling"), None)

    one, each = job(ours, "inventories.py", "gridding", scratch)
    theirs = job(peers["emiproc"], "emiproc_grid.py", ROOT / "inventory" / "data" / "regions" / "china.geojson")
    held.append(
        row(
            "emiproc 2.10 over our gridding, one year",
            theirs / one,
            5,
            least=True,
            detail=f"{theirs:.1f} and {one:.2f}",
        )
    )
    held.append(row("The same for each year of the whole series", theirs / each, 30, least=True, detail=f"{each:.3f}"))
    flags = ["--resolution", 0.1, "--out", scratch / "world.nc"]
    seconds, peak, _ = process(ours, "-m", "inventory", "grid", scratch / "world", *flags)
    held.append(row("The world at 0.1°, all years and variables: peak GB", peak, 2, detail=f"{seconds:.0f}"))
    return held + on_a_mesh(ours, scratch)


def of_sites(ours: Path, scratch: Path, baseline: float) -> list[bool]:
    what, small, large = job(ours, "sites.py", scratch / "sites")
    flags = ["--draws", 1000, "--skip", "maps,grids,report", "--out", scratch / "sites" / "out"]
    seconds, peak, _ = min(process(ours, "-m", "inventory", "run", scratch / "sites", *flags) for _ in range(2))
    return [
        row(
            f"{what} with 1,000 draws, whole process, over the baseline",
            seconds / baseline,
            70,
            detail=f"{seconds:.1f}",
        ),
        row("Its peak memory, GB", peak, 2),
        row("Ten times the sites, over the time before", large / small, 12, detail=f"{large:.2f} and {small:.2f}"),
    ]


def on_a_mesh(ours: Path, scratch: Path) -> list[bool]:
    """cdo starts from our default grid of 0.5 degrees, gets every core, and compresses as we do."""
    mesh, plain, grid = scratch / "mesh.nc", scratch / "plain.nc", [ours, "-m", "inventory", "grid", scratch / "world"]
    cells = job(ours, "cubed_sphere.py", mesh)
    process(*grid, "--out", plain)
    seconds, peak, _ = process(*grid, "--like", mesh, "--out", scratch / "ours.nc")
    flags = ["-s", "-P", os.cpu_count(), "-z", "zip_1"]
    theirs, _, _ = process("cdo", *flags, f"remapcon,{mesh}", plain, scratch / "theirs.nc")
    return [
        row(f"The world on a mesh of {cells:,} cells, all years and variables: peak GB", peak, 2),
        row(
            "`cdo remapcon` over ours, on that mesh",
            theirs / seconds,
            1,
            least=True,
            detail=f"{theirs:.0f} and {seconds:.0f}",
        ),
    ]


if __name__ == "__main__":
    if not shutil.which("cdo"):
        sys.exit("The benchmark compares with cdo. Install it, and run this again.")
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not all(measure(Path(folder))))

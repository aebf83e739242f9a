"""Running a project's Monte Carlo on this machine's cores or on a cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from inventory import limits
from inventory.checks.draws import few_draws, recovery_capped_in_draws
from inventory.errors import Findings, InputError
from inventory.limits import cores
from inventory.model.plan import Plan
from inventory.progress import step
from inventory.project.project import Project
from inventory.tables.names import TOTAL

if TYPE_CHECKING:
    from inventory.model.montecarlo import Outcome

# Told how many regions are done, and how many there are.
Progress = Callable[[int, int], None]
CONNECT_SECONDS = 10


def draws_and_seed(project: Project, draws: int | None, seed: int | None) -> tuple[int, int]:
    own = project.settings.uncertainty
    draws, seed = own.draws if draws is None else draws, own.seed if seed is None else seed
    if not 0 <= draws <= limits.DRAWS:
        raise InputError(
            f"draws is {draws:,}, and the limit is 0 to {limits.DRAWS:,}. Ten thousand are usually enough."
        )
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give zero or more.")
    return int(draws), int(seed)


def run_draws(
    project: Project,
    findings: Findings,
    draws: int,
    seed: int,
    scheduler: str | None,
    progress: Progress | None,
    part: Plan | None = None,
) -> "Outcome":
    """With `part`, the plan of some regions, only their total is drawn."""
    from inventory.model.montecarlo import monte_carlo, workers_within

    plan, settings = part or project.plan, project.settings.uncertainty
    done = 0

    def advance(regions: int) -> None:
        nonlocal done
        done += regions
        show(regions)
        if progress:
            progress(done, len(plan.regions))

    with (
        step("Monte Carlo", len(plan.regions)) as show,
        _cluster(scheduler) if scheduler else threads(settings.workers) as (executor, count),
    ):
        advance(0)
        outcome = monte_carlo(
            plan,
            {} if part else project.groups,
            {} if part else {TOTAL: np.ones(project.streams.shape, bool)} | project.parts,
            draws=draws,
            seed=seed,
            executor=executor,
            workers=workers_within(plan, draws, settings.memory_gb, settings.workers or count),
            chunk_draws=settings.chunk_draws,
            advance=advance,
        )
    findings.extend([*few_draws(project, draws), *recovery_capped_in_draws(project, outcome)])
    return outcome


@contextmanager
def threads(workers: int | None) -> Iterator[tuple[Executor, int]]:
    # NumPy releases the interpreter lock, and threads need no main guard in a user's script.
    executor = ThreadPoolExecutor(count := workers or cores())
    try:
        yield executor, count
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs dask. Install it from the checkout with: pip install ".[cluster]"'
        ) from None
    try:
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No scheduler answers at {address} ({error}). Check the address, or leave it out.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"The scheduler at {address} has no workers. Start one with `dask worker`.") from None
        # The scheduler runs a lost worker's block again elsewhere.
        yield client.get_executor(pure=False), sum(client.nthreads().values())

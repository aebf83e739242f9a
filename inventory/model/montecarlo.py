"""Monte Carlo in blocks of regions, each of which keeps only its percentiles and its running sums.

The blocks depend on the project alone and are added up in a fixed order. So a seed gives the same numbers,
bit for bit, whatever the chunk size, the number of workers or the machine that a block ran on.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from math import ceil
from typing import NamedTuple

import numpy as np

from inventory.errors import InputError
from inventory.limits import cores
from inventory.model.decay import Array
from inventory.model.evaluate import evaluate_sparse
from inventory.model.flows import Flows, check_balance, derive
from inventory.model.gaps import Error, GapDraws, draw_gaps
from inventory.model.intervals import Interval, interval
from inventory.model.methods import METHODS
from inventory.model.plan import Plan
from inventory.model.running_sums import RunningSums, Sparse
from inventory.model.sampling import DTYPE, RegionDraws, Sampler

BLOCKS = 8
MOST_REGIONS_IN_BLOCK = 64
CHUNK_CELLS = 1_200_000  # few enough to stay in cache, and enough to hide the cost of a call
TWINS = 1000  # draws that run again without the errors of gaps, to tell their share of each interval
_Flows = dict[str, Sparse]


@dataclass
class Outcome:
    """Intervals by region, group and set of components, and the draws of the overall total by (year, draw)."""

    regions: dict[str, Interval] = field(default_factory=dict)
    groups: dict[str, Interval] = field(default_factory=dict)
    parts: dict[str, Interval] = field(default_factory=dict)
    total: dict[str, Array] = field(default_factory=dict)
    capped: list[str] = field(default_factory=list)  # regions where a draw generated less than was metered


@dataclass
class _Block:
    by_component: RunningSums
    outcome: Outcome = field(default_factory=Outcome)
    by_group: dict[str, RunningSums] = field(default_factory=dict)
    by_part: dict[str, RunningSums] = field(default_factory=dict)


class _Membership(NamedTuple):
    """The sums that a region adds to."""

    groups: list[str]
    parts: dict[str, list[int]]  # its components in each part that differs between regions


def _twins(plan: Plan, draws: int) -> int:
    return min(draws, TWINS) if plan.has_filled_gaps else 0


def chunk_size(plan: Plan) -> int:
    """How many draws of one region are worked out together."""
    return max(CHUNK_CELLS // (len(plan.years) * len(plan.components)), 256)


def workers_within(plan: Plan, draws: int, memory_gb: float, wanted: int) -> int:
    """How many blocks may be at work at once under the memory budget."""
    _, years, components, _ = plan.shape
    flows = 10 if METHODS[plan.model.method].has_gas else 5
    # A block holds its sums by component, and a few sets of sums over components.
    block = (
        (flows * (components + 5) + 2 * len(plan.gaps))
        * years
        * (draws + _twins(plan, draws))
        * np.dtype(DTYPE).itemsize
    )
    workers = int(memory_gb * 2**30 // block) - 1
    if workers < 1:
        raise InputError(
            f"{draws:,} draws need about {2 * block / 2**30:.2f} GB, and the budget is {memory_gb:g} GB. "
            "Use fewer draws, or raise memory_gb under [uncertainty]."
        )
    return min(workers, wanted)


def monte_carlo(
    plan: Plan,
    groups: Mapping[str, Sequence[str]],
    parts: Mapping[str, Array],
    *,
    draws: int,
    seed: int,
    executor: Executor,
    workers: int,
    chunk_draws: int | None = None,
    advance: Callable[[int], None] = lambda regions: None,
) -> Outcome:
    """Intervals for each region, each group of regions, and each of `parts`, masks by (component, region)."""
    regional = {name: cells for name, cells in parts.items() if (cells != cells[:, :1]).any()}
    membership = {
        region: _Membership([], {n: np.flatnonzero(cells[:, r]).tolist() for n, cells in regional.items()})
        for r, region in enumerate(plan.regions)
    }
    for group, members in groups.items():
        for region in members:
            membership[region].groups.append(group)
    chunk = chunk_draws or chunk_size(plan)
    new_sums = partial(RunningSums, len(plan.years))
    outcome, by_component, by_group = Outcome(), new_sums(), defaultdict[str, RunningSums](new_sums)
    by_part = {name: new_sums() for name in regional}
    twins = _twins(plan, draws)
    count = draws + twins

    def gather(block: _Block) -> None:
        outcome.regions |= block.outcome.regions
        outcome.capped += block.outcome.capped
        by_component.absorb(block.by_component)
        for name, sums in block.by_part.items():
            by_part[name].absorb(sums)
        for group, sums in block.by_group.items():
            by_group[group].absorb(sums)
            if all(region in outcome.regions for region in groups[group]):
                outcome.groups[group] = interval(plan.model, by_group.pop(group).over(count), twins)
        advance(len(block.outcome.regions))

    # Freeing one large array teaches glibc to keep freed memory, which spares each chunk its page faults.
    np.empty(31 * 2**20, np.uint8)
    gaps, sampler = draw_gaps(plan.gaps, seed, draws, executor), Sampler(seed, draws)
    pending: deque[Future[_Block]] = deque()
    for part in _blocks(plan, membership):
        done = pending.popleft().result() if len(pending) == workers else None
        own = {region: membership[region] for region in part.regions}
        pending.append(executor.submit(_run_block, part, own, sampler, gaps.select(part.regions), twins, chunk))
        if done:
            gather(done)
    while pending:
        gather(pending.popleft().result())

    def of_part(name: str) -> Interval:
        if name in regional:
            return interval(plan.model, by_part[name].over(count), twins)
        return interval(plan.model, by_component.over(count, np.flatnonzero(parts[name][:, 0]).tolist()), twins)

    with ThreadPoolExecutor(min(workers, cores())) as threads:
        outcome.parts = dict(zip(parts, threads.map(of_part, parts), strict=True))
    total = derive(plan.model, by_component.over(count, range(len(plan.components))))
    check_balance(total, tolerance=1e-4)
    outcome.total = {name: values[:, 0, :draws] for name, values in total.items()}
    return outcome


def _blocks(plan: Plan, membership: Mapping[str, _Membership]) -> Iterator[Plan]:
    # Members of a group run side by side, so that its sums can be released early.
    order = sorted(range(len(plan.regions)), key=lambda i: membership[plan.regions[i]].groups)
    size = min(ceil(len(order) / BLOCKS), MOST_REGIONS_IN_BLOCK)
    for start in range(0, len(order), size):
        yield plan.select(order[start : start + size])


def _chunks(plan: Plan, sampler: Sampler, errors: list[Error], twins: int, size: int) -> Iterator[tuple[range, _Flows]]:
    """The flows of one region for each chunk of draws, and where that lies among the results."""
    drawn = RegionDraws(plan, sampler)
    for start in range(0, sampler.draws, size):
        at = slice(start, min(start + size, sampler.draws))
        flows = evaluate_sparse(plan, drawn.lookup(at), DTYPE, [error.of(at) for error in errors])
        yield range(at.start, at.stop), flows
        if (count := min(at.stop, twins) - start) > 0:
            if errors:
                flows = evaluate_sparse(plan, drawn.lookup(slice(start, start + count)), DTYPE, [])
            flows = {name: flow._replace(values=flow.values[..., :count]) for name, flow in flows.items()}
            yield range(sampler.draws + start, sampler.draws + start + count), flows


def _run_block(
    plan: Plan, membership: Mapping[str, _Membership], sampler: Sampler, gaps: GapDraws, twins: int, chunk: int
) -> _Block:
    years, count = len(plan.years), gaps.draws + twins
    block = _Block(RunningSums(years))
    for position, region in enumerate(plan.regions):
        # Most landfills are far younger than the oldest.
        own = plan.select([position]).since_first_waste()
        errors = [error.of_last(len(own.years)) for error in gaps.errors(region)]
        summed: Flows = defaultdict(partial(np.zeros, (len(own.years), 1, count), DTYPE))
        is_capped = False
        for draws, flows in _chunks(own, sampler, errors, twins, chunk):
            is_capped |= "unmet" in flows and bool(flows.pop("unmet").values.any())
            block.by_component.add(draws, flows)
            for name, components in membership[region].parts.items():
                of_part = {flow: sparse.summed(components) for flow, sparse in flows.items()}
                block.by_part.setdefault(name, RunningSums(years)).add_totals(draws, of_part)
            for name, flow in flows.items():
                summed[name][..., draws.start : draws.stop] = flow.summed()
        for group in membership[region].groups:
            block.by_group.setdefault(group, RunningSums(years)).add_totals(range(count), summed)
        found, before = interval(plan.model, dict(summed), twins), np.zeros((1, years - len(own.years)))
        block.outcome.regions[region] = {
            name: np.hstack([before.repeat(len(ends), 0), ends]) for name, ends in found.items()
        }
        if is_capped:
            block.outcome.capped.append(region)
    return block

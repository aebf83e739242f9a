"""Monte Carlo in blocks of regions, each of which keeps only its percentiles and its running sums.

The blocks depend on the project alone and are added up in a fixed order. So a seed gives the same numbers,
bit for bit, whatever the chunk size, the number of workers or the machine that a block ran on.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from math import ceil
from typing import NamedTuple

import numpy as np

from inventory.errors import InputError
from inventory.model.decay import Array
from inventory.model.evaluate import evaluate
from inventory.model.flows import Flows, check_balance, derive
from inventory.model.gaps import GapDraws, draw_gaps
from inventory.model.intervals import Interval, interval
from inventory.model.methods import METHODS
from inventory.model.plan import Plan
from inventory.model.sampling import DTYPE, RegionDraws, Sampler
from inventory.model.sums import sum_components

BLOCKS = 8
MOST_REGIONS_IN_BLOCK = 64
CHUNK_CELLS = 600_000  # few enough to stay in cache, and enough to hide the cost of a call
TWINS = 1000  # draws that run again without the errors of gaps, to tell their share of each interval


@dataclass
class Outcome:
    """Intervals by region, group and set of components, and the draws of the overall total by (year, draw)."""

    regions: dict[str, Interval] = field(default_factory=dict)
    groups: dict[str, Interval] = field(default_factory=dict)
    parts: dict[str, Interval] = field(default_factory=dict)
    total: dict[str, Array] = field(default_factory=dict)
    capped: list[str] = field(default_factory=list)  # regions where a draw generated less than was metered


class _Sums:
    """Running sums of flows. Each chunk of draws has arrays of its own, since contiguous adding is far faster.

    Flows end in the last year, and may begin in any.
    """

    def __init__(self) -> None:
        self.chunks: dict[range, Flows] = {}

    def add(self, draws: range, flows: Mapping[str, Array]) -> None:
        sums = self.chunks.setdefault(draws, {})
        for name, flow in flows.items():
            if name not in sums:
                sums[name] = np.array(np.broadcast_to(flow, (*flow.shape[:2], len(draws))), order="C")
                continue
            if len(flow) > len(sums[name]):
                sums[name] = _from_zero(sums[name], len(flow))
            sums[name][-len(flow) :] += flow

    def absorb(self, other: "_Sums") -> None:
        """Add `other`, emptying it on the way to free its memory."""
        for draws in list(other.chunks):
            self.add(draws, other.chunks.pop(draws))

    def over(self, years: int, components: Sequence[int] = (0,)) -> Flows:
        """The sum over some components, with all draws side by side."""
        joined: Flows = {}
        count = max(draws.stop for draws in self.chunks)
        for draws, flows in self.chunks.items():
            for name, flow in flows.items():
                if name not in joined:
                    joined[name] = np.zeros((years, 1, count), DTYPE)
                joined[name][-len(flow) :, :, draws.start : draws.stop] = sum_components(flow, components)
        return joined


def _from_zero(cube: Array, years: int) -> Array:
    """With zeros for the years before its first."""
    return np.concatenate([np.zeros((years - len(cube), *cube.shape[1:]), cube.dtype), cube])


@dataclass
class _Block:
    outcome: Outcome = field(default_factory=Outcome)
    by_component: _Sums = field(default_factory=_Sums)
    by_group: dict[str, _Sums] = field(default_factory=dict)
    by_part: dict[str, _Sums] = field(default_factory=dict)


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
    outcome, by_component, by_group = Outcome(), _Sums(), defaultdict[str, _Sums](_Sums)
    by_part = {name: _Sums() for name in regional}
    twins, years = _twins(plan, draws), len(plan.years)

    def gather(block: _Block) -> None:
        outcome.regions |= block.outcome.regions
        outcome.capped += block.outcome.capped
        by_component.absorb(block.by_component)
        for name, sums in block.by_part.items():
            by_part[name].absorb(sums)
        for group, sums in block.by_group.items():
            by_group[group].absorb(sums)
            if all(region in outcome.regions for region in groups[group]):
                outcome.groups[group] = interval(plan.model, by_group.pop(group).over(years), twins)
        advance(len(block.outcome.regions))

    # Freeing one large array teaches glibc to keep freed memory, which spares each chunk its page faults.
    np.empty(31 * 2**20, np.uint8)
    gaps = draw_gaps(plan.gaps, seed, draws, executor)
    pending: deque[Future[_Block]] = deque()
    for part in _blocks(plan, membership):
        if len(pending) == workers:
            gather(pending.popleft().result())
        own = {region: membership[region] for region in part.regions}
        pending.append(executor.submit(_run_block, part, own, gaps.select(part.regions), twins, chunk))
    while pending:
        gather(pending.popleft().result())

    for name, cells in parts.items():
        components = np.flatnonzero(cells[:, 0]).tolist()
        flows = by_part[name].over(years) if name in regional else by_component.over(years, components)
        outcome.parts[name] = interval(plan.model, flows, twins)
    total = derive(plan.model, by_component.over(years, range(len(plan.components))))
    check_balance(total, tolerance=1e-4)
    outcome.total = {name: values[:, 0, :draws] for name, values in total.items()}
    return outcome


def _blocks(plan: Plan, membership: Mapping[str, _Membership]) -> Iterator[Plan]:
    # Members of a group run side by side, so that its sums can be released early.
    order = sorted(range(len(plan.regions)), key=lambda i: membership[plan.regions[i]].groups)
    size = min(ceil(len(order) / BLOCKS), MOST_REGIONS_IN_BLOCK)
    for start in range(0, len(order), size):
        yield plan.select(order[start : start + size])


def _chunks(draws: int, twins: int, size: int) -> Iterator[tuple[range, slice]]:
    """Where each chunk lies among the results, and which draws it takes."""
    for offset, count in ((0, draws), (draws, twins)):
        for start in range(0, count, size):
            stop = min(start + size, count)
            yield range(offset + start, offset + stop), slice(start, stop)


def _run_block(plan: Plan, membership: Mapping[str, _Membership], gaps: GapDraws, twins: int, chunk: int) -> _Block:
    block, sampler = _Block(), Sampler(gaps.seed, gaps.draws)
    for position, region in enumerate(plan.regions):
        # Most landfills are far younger than the oldest.
        own = plan.select([position]).since_first_waste()
        drawn, summed, is_capped = RegionDraws(own, sampler), _Sums(), False
        errors = [error.of_last(len(own.years)) for error in gaps.errors(region)]
        for part, at in _chunks(gaps.draws, twins, chunk):
            own_errors = [error.of(at) for error in errors if part.start < gaps.draws]
            flows = evaluate(own, drawn.lookup(at), DTYPE, own_errors)
            is_capped |= "unmet" in flows and bool(flows.pop("unmet").any())
            block.by_component.add(part, flows)
            for name, components in membership[region].parts.items():
                if components:
                    own_flows = {flow: sum_components(cube, components) for flow, cube in flows.items()}
                    block.by_part.setdefault(name, _Sums()).add(part, own_flows)
            if len(plan.components) > 1:
                flows = {name: sum_components(flow) for name, flow in flows.items()}
            for sums in (summed, *(block.by_group.setdefault(group, _Sums()) for group in membership[region].groups)):
                sums.add(part, flows)
        found = interval(plan.model, summed.over(len(own.years)), twins)
        block.outcome.regions[region] = {name: _from_zero(ends.T, len(plan.years)).T for name, ends in found.items()}
        if is_capped:
            block.outcome.capped.append(region)
    return block

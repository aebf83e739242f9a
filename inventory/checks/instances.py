"""One finding for many instances of a slip, so that 236 regions do not print 236 lines."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from inventory.errors import Finding, Instance, finding
from inventory.words import listing, year_spans

MOST_SHOWN = 10


def instance(place: object, words: str, regions: Iterable[str], years: Iterable[int]) -> Instance:
    return Instance(str(place), words, tuple(regions), tuple(map(int, years)))


def named(code: str, labels: Mapping[str, str]) -> str:
    return code if labels.get(code, code) == code else f"{labels[code]} ({code})"


def gathered(code: str, instances: Iterable[Instance], advice: str) -> Iterator[Finding]:
    """A finding for each file. `instances` come worst first, and `advice` says what is usual and what to do."""
    by_file = defaultdict(list)
    for own in instances:
        by_file[_file(own)].append(own)
    return (worded(code, own, advice) for own in by_file.values())


def worded(code: str, instances: Sequence[Instance], advice: str) -> Finding:
    shown, others = instances[:MOST_SHOWN], instances[MOST_SHOWN:]
    is_one_place = len({own.place for own in instances}) == 1
    place = instances[0].place if is_one_place else _file(instances[0])
    texts = []
    for own in shown:
        row = own.place.removeprefix(place).removeprefix(", ")
        texts.append(own.words + f" ({row})" * bool(row) + f" (here only {scope(own)})" * own.is_cut)
    if others:
        texts.append(f"and {len(others)} more, for {listing(dict.fromkeys(r for own in others for r in own.regions))}")
    message = f"{place}: {'; '.join(texts)}. {advice}"
    whole = finding(
        code,
        place,
        message,
        (region for own in instances for region in own.regions),
        (year for own in instances for year in own.years),
    )
    return Finding(code, place, message, whole.regions, whole.years, tuple(instances), advice)


def scope(own: Instance) -> str:
    where, when = listing(own.regions), year_spans(own.years)
    return " ".join(filter(None, [where and f"for {where}", when and f"in {when}"]))


def _file(own: Instance) -> str:
    return own.place.rpartition(", row ")[0] or own.place

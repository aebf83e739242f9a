"""The report's table of checks: what stands, what the project accepts and why, and what passed."""

from typing import Any, NamedTuple

from inventory.codes import REVIEW
from inventory.results.results import Results
from inventory.words import listing, year_spans

MOST_REGIONS, MOST_SITES = 300, 12
# More findings of one kind than this share a line, which unfolds to show the first few hundred.
MOST_ALIKE, MOST_UNFOLDED = 10, 300
_NOT_MADE = {
    "waste-per-head": "No population is known for these regions.",
    "emission-factor-jump": "The method gives no methane.",
    "recovery-unusual": "No gas is metered.",
    "recovery-stops": "No gas is recovered.",
}


class Line(NamedTuple):
    title: str
    code: str
    result: str
    message: str = ""
    scope: str = ""
    reason: str = ""
    accepted_in: str = ""
    others: tuple[str, ...] = ()
    alike: int = 1


def check_table(results: Results) -> list[Line]:
    """Results of earlier releases have only the words of their warnings, and claim no check as passed."""
    record = results.record
    found = [own for own in record.get("findings", []) if own["level"] == "warning" or own.get("accepted")]
    lines = [_line(results, own) for own in sorted(found, key=lambda own: own.get("accepted", False))]
    shown, lines = {line.message for line in lines}, _gathered(lines)
    lines = [Line("", "", "Warning", warning) for warning in record["warnings"] if warning not in shown] + lines
    for code, is_made in record.get("checks", {}).items():
        if all(own["code"] != code for own in found):
            result = ("Passed", "") if is_made else ("Not made", _NOT_MADE.get(code, ""))
            if code == "waste-per-head":
                trials = [own["message"] for own in record["findings"] if own["code"] == "trial-tonnages"]
                result = ("Not made", trials[0]) if trials else result
            lines.append(Line(REVIEW.get(code, ""), code, *result))
    return lines


def _gathered(lines: list[Line]) -> list[Line]:
    kinds: dict[tuple[str, str], list[Line]] = {}
    for line in lines:
        kinds.setdefault((line.code, line.reason), []).append(line)
    gathered = []
    for line in lines:
        if len(alike := kinds[line.code, line.reason]) <= MOST_ALIKE:
            gathered.append(line)
        elif line is alike[0]:
            others = tuple(own.message for own in alike[1 : MOST_UNFOLDED + 1])
            gathered.append(line._replace(others=others, alike=len(alike), scope=""))
    return gathered


def _line(results: Results, found: dict[str, Any]) -> Line:
    regions = [results.labels.get(region, region) for region in found["regions"]]
    every, most = ("all regions", MOST_REGIONS) if results.sites is None else ("all sites", MOST_SITES)
    where = every if set(found["regions"]) >= set(results.labels) else listing(regions, most)
    # A message names only the first few of many regions.
    scope = f"Concerns {', in '.join(filter(None, [where, year_spans(found['years'])]))}." * (len(regions) > 1)
    return Line(
        title=REVIEW.get(found["code"], ""),
        code=found["code"],
        result="Accepted" if found.get("accepted") else "Warning",
        message=found["message"],
        scope=scope,
        reason=found.get("reason", ""),
        accepted_in=found.get("accepted_in", ""),
    )

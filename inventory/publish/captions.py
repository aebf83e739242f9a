"""The words above and below a figure of results."""

from collections.abc import Sequence

from inventory.publish.fonts import printable
from inventory.results.results import Results


def source_line(results: Results, *more: str) -> str:
    settings = results.record["settings"]
    data = printable(settings["source"], "see run.json")
    return ". ".join(filter(None, [data and f"Data: {data}", f"Method: {settings['method']}", *more]))


def heading(results: Results, subject: str) -> str:
    return f"{printable(results.name, 'Landfills')}: {subject}"


def subject_of(results: Results, variable: str) -> str:
    """The variable's title as it reads after the heading's colon."""
    title = results.title(variable)
    return title[0].lower() + title[1:]


def past_reference(results: Results, years: Sequence[int]) -> str:
    reference = results.record["settings"]["reference"]
    last = reference.get("last_year")
    return (
        f"Years after {last} go past {printable(reference['label'], 'the reference')}"
        if last and max(years) > last
        else ""
    )

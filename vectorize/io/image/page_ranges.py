"""Choose pages by a text such as "1,3-5" or "2-"."""

import re

from vectorize.errors import InputError

_RANGE = re.compile(r"\s*([0-9]{0,9})\s*(-?)\s*([0-9]{0,9})\s*")


def parse_ranges(text: str) -> list[tuple[int, int | None]]:
    """Return the first and last page of each range, from 1. A range that runs to the end has None for its last."""
    ranges = []
    for part in text.split(","):
        match = _RANGE.fullmatch(part)
        start, dash, end = match.groups() if match else ("", "", "")
        first = int(start or 1)
        last = (int(end) if end else None) if dash else first
        if not (start or end) or (end and not dash) or first < 1 or (last is not None and last < first):
            raise InputError(f"pages must be numbers from 1 and ranges, such as 1,3-5 or 2-, not {text!r}")
        ranges.append((first, last))
    return ranges


def choose_pages(text: str | None, total: int) -> list[int]:
    """Return the pages that `text` names, once each and in the file's order; all of them for None."""
    chosen: set[int] = set()
    for first, last in parse_ranges("1-" if text is None else text):
        if (furthest := last or first) > total:
            raise InputError(f"there is no page {furthest}: it has {total} page{'s' * (total != 1)}")
        chosen.update(range(first, (last or total) + 1))
    return sorted(chosen)

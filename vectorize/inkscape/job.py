"""The process that the extension starts: a request as JSON on standard input, its answers on standard output.

It is private to the script in `extension`, whose installed copy may be older than this: add keys, but change none.
"""

import json
import sys
import warnings
from typing import Any

from vectorize.errors import InputError, VectorizeWarning
from vectorize.inkscape.choices import Choices, trace_as_chosen
from vectorize.inkscape.grouping import as_group
from vectorize.inkscape.links import name_of, read_link
from vectorize.inkscape.placing import place

# The library's messages advise flags. These have a like in the dialog.
DIALOG_WORDS = {
    "--colors auto": "'Colours'",
    "with --colors": "under 'Number of colours'",
    "--background drop": "'Drop the ground'",
}


def answer(image: dict[str, Any], choices: Choices) -> dict[str, Any]:
    """Return an image's `name`, its paths as `svg` if it has any, the `clip` that they need, and `messages`."""
    name = name_of(image["link"]) or image["id"]
    result: dict[str, Any] = {"name": name, "svg": None, "clip": None}
    with warnings.catch_warnings(record=True, action="ignore") as caught:
        warnings.simplefilter("always", VectorizeWarning)
        try:
            drawing = trace_as_chosen(read_link(image["link"], image["folders"], image["last_seen"]), choices)
            placement = place(drawing.size, image["frame"], image["viewport"])
        except InputError as error:
            return result | {"messages": [sentence(name, str(error))]}
    if drawing.shapes:
        result["svg"] = as_group(drawing, placement)
    if placement.clip:
        result["clip"] = dict(zip(("x", "y", "width", "height"), map(repr, placement.clip), strict=True))
    return result | {"messages": [sentence(name, str(warning.message)) for warning in caught]}


def sentence(name: str, message: str) -> str:
    """Return a message of the library about the image `name`, without the advice that the dialog cannot follow."""
    for flag, words in DIALOG_WORDS.items():
        message = message.replace(flag, words)
    fact, *advice = message.removeprefix("<bytes>").lstrip(":, ").split("; ")
    return f"{name}: {'; '.join([fact, *(clause for clause in advice if '--' not in clause)])}."


def main() -> None:
    request = json.load(sys.stdin.buffer)
    choices = Choices(**request["choices"])
    print(json.dumps([answer(image, choices) for image in request["images"]]))


if __name__ == "__main__":
    main()

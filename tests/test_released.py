"""Programs written for a release keep working, and what it stored stays readable."""

import json
from pathlib import Path

import pytest

from scripts import released
from vectorize import fitting
from vectorize.batch.record import RECORD_NAME, Record

RELEASES = sorted((Path(__file__).parents[1] / "fixtures" / "released").iterdir())
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def stored(release, name):
    return json.loads((release / name).read_text())


def breaks(old, new):
    """Yield each way in which a caller of `old` would fail on `new`."""
    now = {own["name"]: (place, own) for place, own in enumerate(new.get("parameters", ()))}
    for place, own in enumerate(old.get("parameters", ())):
        moved_to, present = now.pop(own["name"], (None, None))
        if present != own or (own["kind"] in POSITIONAL and moved_to != place):
            yield f"parameter {own['name']} changed"
    for name, (_, own) in now.items():
        if own["default"] is None and not own["kind"].startswith("VAR_"):
            yield f"parameter {name} is newly required"
    yield from (f"no longer a {base}" for base in old.get("bases", ()) if base not in new["bases"])
    for name, member in old.get("members", {}).items():
        yield from breaks(member, new["members"][name]) if name in new["members"] else [f"{name} is gone"]


def keys(value, path=""):
    """Return the path of every key in a JSON value, with the kind of thing that it holds."""
    if isinstance(value, dict):
        return {found for key, inner in value.items() for found in keys(inner, f"{path}.{key}")}
    if isinstance(value, list):
        return {(path, "list")}.union(*(keys(inner, f"{path}[]") for inner in value))
    return {(path, "float" if type(value) is int else type(value).__name__)}


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def today(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("today")
    released.write_stored(release, folder)
    return folder


def test_every_name_keeps_its_path_signature_and_fields(release):
    found = {
        name: list(breaks(old, released.describe(released.resolve(name))))
        for name, old in stored(release, "surface.json")["names"].items()
    }
    assert {name: faults for name, faults in found.items() if faults} == {}


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        (lambda b, a=1: 0, "parameter a changed"),
        (lambda a, b=2: 0, "parameter b changed"),
        (lambda a, b=1, *, c: 0, "parameter c is newly required"),
    ],
)
def test_a_changed_signature_is_noticed(changed, fault):
    assert fault in breaks(released.describe(lambda a, b=1: 0), released.describe(changed))


def test_every_flag_keyword_and_method_stays(release):
    surface, flags = stored(release, "surface.json"), released.flags()
    for command, options in surface["flags"].items():
        for flag, old in options.items():
            assert flags[command][flag]["switch"] == old["switch"]
            assert set(old["choices"]) <= set(flags[command][flag]["choices"])
    assert set(surface["image keywords"]) <= set(released.image_keywords())
    for shape, methods in surface["fit methods"].items():
        assert set(methods) <= set(fitting.methods(shape))


@pytest.mark.parametrize("name", ["audit", "summary", *(f"fit-{shape}" for shape in released.FIT_SHAPES)])
def test_every_json_key_stays(release, today, name):
    assert keys(stored(release, f"{name}.json")) <= keys(stored(today, f"{name}.json"))


def test_a_batch_record_opens_whole(release):
    line, outline = stored(release, f"batch/{RECORD_NAME}"), release / "batch" / "marks.svg"
    entry = Record(release / "batch").finished(line["key"], line["page"], [outline])
    assert line["fit"].items() <= entry.fit._asdict().items()
    assert (entry.total, entry.files, entry.warnings) == (line["total"], line["files"], line["warnings"])

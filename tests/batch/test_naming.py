from itertools import permutations
from pathlib import Path

from vectorize.batch.naming import distinct_stems


def test_a_paged_file_makes_way_for_a_name_like_its_pages():
    Path("a.tif").write_bytes(b"II*\0")
    Path("b.png").write_bytes(b"\x89PNG")
    names = ["a.tif", "A-001.png", "b.png", "b-001.png"]
    assert distinct_stems(names, names) == ["a.tif", "A-001", "b", "b-001"]


def test_no_choice_of_awkward_names_collides():
    awkward = ["a", "a.tif", "A.tif", "a.png", "a-001.png", "a-001", "a.tif.png", "a.tif-001.png", "a.tif~2-001.png"]
    paged = ("a", "a.tif", "A.tif")
    for name in paged:
        Path(name).write_bytes(b"II*\0")
    for names in permutations(awkward, 4):
        stems = distinct_stems(names, names)
        results = stems + [f"{stem}-001" for name, stem in zip(names, stems, strict=True) if name in paged]
        assert len({result.lower() for result in results}) == len(results), names

import re

import numpy as np
import pypdfium2

from vectorize.io.drawings.pdf_writing import PdfPage, encode_pdf


def pages():
    first, second = PdfPage((100, 50), (2, 0, 0, -2, 0, 50)), PdfPage((30, 40))
    first.rectangle(5, 1e-9, 10, 10)
    first.fill("#ff0080")
    second.moveTo((0, 0))
    second.qCurveTo((15, 60), (30, 0))
    second.closePath()
    second.fill("#000000")
    return [first, second]


def test_another_library_renders_what_was_drawn():
    document = pypdfium2.PdfDocument(encode_pdf(pages(), "Zoë (1)"))
    assert document.get_metadata_dict()["Title"] == "Zoë (1)"
    first, second = (np.array(page.render().to_pil().convert("RGB")) for page in document)
    expected = np.full((50, 100, 3), 255)
    expected[:20, 10:30] = 255, 0, 128
    assert np.array_equal(first, expected)
    # A parabola's segment fills two thirds of its box.
    assert abs((1 - second[..., 0] / 255).sum() - 2 / 3 * 30 * 30) < 10


def test_the_cross_references_point_at_their_objects():
    file = encode_pdf(pages())
    table = file[int(file.split()[-2]) :]
    offsets = [int(offset) for offset in re.findall(rb"(\d{10}) 00000 n", table)]
    assert table.startswith(b"xref\n0 8\n")
    assert [file[offset : offset + 7] for offset in offsets] == [b"%d 0 obj" % n for n in range(1, 8)]

"""Letters from pictures that come with a text: the pages of a book, or sheets of an alphabet."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from vectorize.errors import InputError, VectorizeWarning
from vectorize.font.labels import Corrections, Label, Labelled, Lettered, labelled
from vectorize.font.letters import Letter
from vectorize.font.sources.pages.ocr import recognised
from vectorize.font.sources.pages.proof import corners_of
from vectorize.font.sources.pages.reading import Book, Reading
from vectorize.font.sources.pages.text import Text, is_running, page_text, recurs
from vectorize.font.sources.sheets.reading import read_sheet
from vectorize.imaging.ink import Ink, InkOptions, find_ink
from vectorize.io.image import Picture

# Where less than this share of the matched words can be used, the text is not that of the pages.
LEAST_USED = 0.3
# Past this many letters, handwriting is not tried as a sheet, which is slow and needs every row right.
MOST_ON_A_SHEET = 1200


class Wishes(NamedTuple):
    ink: InkOptions
    repeats: str | None
    tolerance: float | None
    mismatch_picture: Path | None


def read_with_text(pictures: Sequence[Picture], text: str, wishes: Wishes) -> Labelled:
    """A blank line parts the texts of several pictures. Pages can do without, and find their places in one text."""
    blocks = [block for block in "\n".join(map(str.strip, text.splitlines())).split("\n\n") if block.strip()]
    return _read(pictures, blocks if len(blocks) == len(pictures) else [text], wishes)


def read_by_ocr(pictures: Sequence[Picture], language: str, wishes: Wishes) -> Labelled:
    book, texts = Book(), []
    for picture in pictures:
        ink = _page_ink(picture, wishes.ink)
        texts.append(recognised(ink.coverage, language))
        book.add(picture, ink, page_text(texts[-1]))
    whole = page_text("\n".join(texts))
    if not recurs(whole):
        cause = "its letters do not recur, so nothing would check them" if whole.letters else "it found none"
        raise InputError(f"{_names(pictures)}: Tesseract's text is of no use: {cause}; give --text or --text-file")
    book.judge()
    return _from_book(book, pictures, whole, wishes)


def _read(pictures: Sequence[Picture], texts: Sequence[str], wishes: Wishes) -> Labelled:
    whole = page_text("\n".join(texts))
    book = _book(pictures, texts, wishes.ink) if is_running(whole) else None
    if book and (len(whole.letters) > MOST_ON_A_SHEET or (book.is_print and _is_usable(book))):
        return _from_book(book, pictures, whole, wishes)
    try:
        return labelled(_from_sheets(pictures, texts, wishes), {id(own.grey): own.name for own in pictures})
    except InputError:
        if book is None and recurs(whole):
            book = _book(pictures, texts, wishes.ink)
        if book is None or not _is_usable(book) or not (book.is_print or is_running(whole)):
            raise
    return _from_book(book, pictures, whole, wishes)


def _book(pictures: Sequence[Picture], texts: Sequence[str], options: InkOptions) -> Book:
    book, own, done = Book(), [page_text(text) for text in texts], 0
    for number, picture in enumerate(pictures):
        if len(own) == len(pictures):
            book.add(picture, _page_ink(picture, options), own[number])
        else:
            done += book.add(picture, _page_ink(picture, options), own[0].after(done))
    book.judge()
    return book


def _page_ink(picture: Picture, options: InkOptions) -> Ink:
    """Marks that are left out are not worth a notice here: the text says what is wanted."""
    return find_ink(picture.grey, options, picture.tone)


def _is_usable(book: Book) -> bool:
    return book.words_used > LEAST_USED * len(book.words)


def _from_book(book: Book, pictures: Sequence[Picture], text: Text, wishes: Wishes) -> Labelled:
    if not _is_usable(book):
        raise InputError(f"{_names(pictures)}: the text does not match the ink; only {book.words_used} words agree")
    copies = [copy for word in book.words for copy in word.copies if copy.is_inked]
    labels = [Label(copy.word.row.page, corners_of(copy.word, copy.box), copy.char, copy.kept) for copy in copies]

    @lru_cache(1)
    def read(corrections: tuple[tuple[int, str | None], ...]) -> Reading:
        with book.corrected({copies[index]: char for index, char in corrections}):
            return book.read(text, wishes.repeats, wishes.tolerance)

    def letters(corrections: Corrections) -> Lettered:
        reading = read(tuple(sorted(corrections.items())))
        for notice in reading.notices:
            warnings.warn(f"{_names(pictures)}: {notice}", VectorizeWarning, stacklevel=2)
        return Lettered(reading.letters, reading.proof)

    return Labelled([(picture.name, picture.grey) for picture in pictures], labels, letters)


def _names(pictures: Sequence[Picture]) -> str:
    return pictures[0].name + (f" and {len(pictures) - 1} more" if len(pictures) > 1 else "")


def _from_sheets(pictures: Sequence[Picture], texts: Sequence[str], wishes: Wishes) -> list[Letter]:
    if len(texts) != len(pictures):
        raise InputError(f"{len(pictures)} sheets need {len(pictures)} texts, parted by blank lines")
    letters: list[Letter] = []
    for picture, own in zip(pictures, texts, strict=True):
        found = read_sheet(picture, own, wishes.ink, wishes.tolerance, wishes.mismatch_picture)
        rows_before = 1 + max((letter.row for letter in letters if letter.row is not None), default=-1)
        letters += [letter if letter.row is None else replace(letter, row=letter.row + rows_before) for letter in found]
    return letters

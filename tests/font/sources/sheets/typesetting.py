"""Sheets of letters whose every pixel has a known owner."""

from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from vectorize.font.sources.sheets.blots import indices


@dataclass
class Sheet:
    grey: np.ndarray
    owners: np.ndarray  # each pixel's character, counted from 1
    baselines: list[int]

    @property
    def mask(self):
        return (self.grey < 128).astype(np.uint8)

    def warped(self, degrees=0.0, slant=0.0):
        """Lean the letters, then turn the sheet clockwise."""
        height, width = self.grey.shape
        turn = cv2.getRotationMatrix2D((0, 0), -degrees, 1)[:, :2] @ [[1, -slant], [0, 1]]
        corners = turn @ [[0, width, 0, width], [0, 0, height, height]]
        matrix, size = np.c_[turn, -corners.min(1)], np.ptp(corners, axis=1).astype(int).tolist()
        grey = cv2.warpAffine(self.grey, matrix, size, borderValue=255)
        return Sheet(grey, cv2.warpAffine(self.owners, matrix, size, flags=cv2.INTER_NEAREST), [])

    def agreement(self, cut):
        """Return, for each glyph of a cut, its intersection over union with the true one."""
        shares, owners = [], self.owners * self.mask
        areas = np.bincount(owners.ravel())
        for number, glyph in enumerate((glyph for row in cut.rows for glyph in row.glyphs), 1):
            found = np.concatenate([owners[indices(blot.pixels)] for blot in glyph])
            shared = np.count_nonzero(found == number)
            shares.append(shared / (len(found) + areas[number] - shared))
        return np.array(shares)


def typeset(text, size=60, tracking=0.25, leading=1.6, pitch=None, font=None):
    """Set `text` with `tracking` ems between letters, or centred in cells `pitch` px wide. Margins are two ems."""
    font = font or ImageFont.load_default(size)
    lines = text.splitlines()

    def advance(char):
        return pitch or font.getlength(char) + tracking * size

    width = round(max(sum(map(advance, line)) for line in lines)) + 4 * size
    step = round(leading * size)
    ink = np.zeros((len(lines) * step + 4 * size, width), np.uint8)
    owners = np.zeros(ink.shape, np.uint16)
    baselines = [2 * size + row * step + (step + size // 2) // 2 for row in range(len(lines))]
    number = 0
    for line, y in zip(lines, baselines, strict=True):
        x = 2.0 * size
        for char in line:
            if char != " ":
                number += 1
                tile = Image.new("L", (3 * size, 3 * size))
                ImageDraw.Draw(tile).text((1.5 * size, 2 * size), char, 255, font, "ms")
                left = round(x + advance(char) / 2 - 1.5 * size)
                place = np.s_[y - 2 * size : y + size, left : left + 3 * size]
                owners[place][np.asarray(tile) > ink[place]] = number
                ink[place] = np.maximum(ink[place], tile)
            x += advance(char)
    return Sheet(255 - ink, owners, baselines)


def grid(text, pitch=90, size=50, inset=0, drop=0):
    """Set `text` in ruled cells, which `inset` px make separate boxes; the letters lie `drop` px too low."""
    sheet = typeset(text, size, leading=pitch / size, pitch=pitch)
    lines = text.splitlines()
    for row in range(len(lines)):
        for column in range(max(map(len, lines))):
            x, y = 2 * size + column * pitch, 2 * size + row * pitch - drop
            cv2.rectangle(sheet.grey, (x + inset, y + inset), (x + pitch - inset, y + pitch - inset), 0, 2)
    return sheet

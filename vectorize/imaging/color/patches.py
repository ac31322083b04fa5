"""Give patches of colour that are too small or too faint to be meant to a neighbour."""

from __future__ import annotations

import numpy as np

from vectorize.imaging.color.lattice import FRAME, Labels, link_diagonals, number_pieces
from vectorize.imaging.color.spaces import Colors

# A patch must explain this many squared levels, as 3 px do at a contrast of 32, or 30 px at a contrast of 10...
PATCH_PRICE = 3000.0
# ...and this many more for each px of its outline, which a sliver of ringing beside an edge does not.
OUTLINE_PRICE = 12.0
LEAST_AREA = 3  # px
ROUNDS, MOST_ROUNDS = 3, 24


def absorb_patches(
    labels: Labels, pixels: Colors, paints: Colors, most_cracks: int, speck: float | None = None
) -> tuple[Labels, bool]:
    """Return the labels without such patches, and whether more had to go to keep the outlines under `most_cracks` px.

    `labels` and `pixels` have a frame. A `speck`, in px², decides alone which patches are too small.
    """
    price, least = (PATCH_PRICE, LEAST_AREA) if speck is None else (0.0, speck)
    strictness = 1.0
    for done in range(MOST_ROUNDS):
        pieces = number_pieces(labels, link_diagonals(labels))
        count = int(pieces.max()) + 1
        across, down = pieces[:, 1:] != pieces[:, :-1], pieces[1:] != pieces[:-1]
        first = np.concatenate([pieces[:, 1:][across], pieces[1:][down]])
        second = np.concatenate([pieces[:, :-1][across], pieces[:-1][down]])
        if done >= ROUNDS:
            if len(first) <= most_cracks:
                break
            strictness *= 2
        paint = np.empty(count, np.int16)
        paint[pieces] = labels
        areas = np.bincount(pieces.ravel())
        own, other = np.concatenate([first, second]).astype(np.int64), np.concatenate([second, first])
        prices = strictness * (price + OUTLINE_PRICE * np.bincount(own, minlength=count))
        own, other = np.divmod(np.unique(own * count + other), count)
        # Only a larger neighbour takes a patch, so that two never swap.
        larger = (areas[other] * count + other > areas[own] * count + own) & (paint[other] != FRAME) & (own > 0)
        own, other = own[larger], other[larger]
        means = np.stack([np.bincount(pieces.ravel(), pixels[..., c].ravel()) for c in range(4)], 1) / areas[:, None]
        misses = [((means[own] - paints[paint[which]]) ** 2).sum(1) for which in (other, own)]
        losses = areas[own] * (misses[0] - misses[1])
        order = np.lexsort((losses, own))
        best = order[np.diff(own[order], prepend=-1) != 0]
        best = best[(losses[best] < prices[own[best]]) | (areas[own[best]] < least * strictness)]
        if not len(best) and len(first) <= most_cracks:
            break
        heirs = np.arange(count)
        heirs[own[best]] = other[best]
        while (heirs[heirs] != heirs).any():
            heirs = heirs[heirs]
        labels = paint[heirs][pieces]
    return labels, strictness > 1

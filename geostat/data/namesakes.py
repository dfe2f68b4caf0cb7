"""Different holes that share one name, as when two campaigns each have a BH1."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from .samples import members

# In metres: positions this close are always one hole, and an inclined hole may go this far without a row.
_SAME_PLACE, _LONGEST_GAP = 5.0, 100.0
_MOST_PIECES = 1000


def separate_namesakes(labels: np.ndarray, coordinates: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Give a label of its own, such as "BH1 (2)", to each of the holes that share a name.

    ``coordinates`` are rows of x, y or x, y, z in metres, NaN where unknown. Returns the labels, and the names that
    were shared. Holes are numbered from west to east, so that the order of the rows does not matter.
    """
    placed = np.flatnonzero(np.isfinite(coordinates).all(axis=1))
    codes, names = pd.factorize(labels[placed])
    plan = pd.DataFrame(coordinates[placed, :2]).groupby(codes)
    is_wide = np.hypot(*(plan.max() - plan.min()).to_numpy().T) > _SAME_PLACE
    if not is_wide.any():
        return labels, []
    labels = labels.copy()
    taken = set(names)
    shared = []
    for name, wide, rows in zip(names, is_wide, members(codes)):
        holes = members(_holes_among(coordinates[placed[rows]])) if wide else []
        if len(holes) < 2:
            continue
        shared.append(name)
        number = 1
        for hole in holes:
            while f"{name} ({number})" in taken:
                number += 1
            labels[placed[rows[hole]]] = f"{name} ({number})"
            number += 1
    return labels, sorted(shared)


def _holes_among(points: np.ndarray) -> np.ndarray:
    """Number the holes that the rows of one name lie in: unbroken pieces, joined where one could continue another."""
    pieces = _unbroken_pieces(points)
    if not 0 < pieces.max() < _MOST_PIECES:
        return pieces
    grouped = pd.DataFrame(points).groupby(pieces)
    low, high = grouped.min().to_numpy(), grouped.max().to_numpy()
    widths = np.hypot(*(high - low)[:, :2].T)
    centres = (low + high)[:, :2] / 2
    both_widths = widths[:, None] + widths
    gaps = cdist(centres, centres) - both_widths / 2
    if points.shape[1] == 3:
        is_steep = high[:, 2] - low[:, 2] > 2 * widths
        drops = np.maximum(np.maximum(low[:, None, 2] - high[:, 2], low[:, 2] - high[:, None, 2]), 0)
    else:
        is_steep = (np.bincount(pieces) > 1) & (widths < 0.01)
        drops = np.zeros_like(gaps)
    steep_reach = _SAME_PLACE + drops / 2
    inclined_reach = np.maximum(_LONGEST_GAP + 2 * drops, both_widths)
    joined = gaps <= np.where(is_steep[:, None] & is_steep, steep_reach, inclined_reach)
    return connected_components(coo_matrix(joined), directed=False)[1][pieces]


def _unbroken_pieces(points: np.ndarray) -> np.ndarray:
    """Number the runs of rows that follow each other in plan at about their usual spacing."""
    places, counts = np.unique(points[:, 0] + 1j * points[:, 1], return_counts=True)
    plan = np.column_stack([places.real, places.imag])
    spacings = np.where(counts > 1, 0, cKDTree(plan).query(plan, k=2)[0][:, 1])
    # Two places have no usual spacing.
    link = _SAME_PLACE if len(places) == 2 else max(_SAME_PLACE, 5 * float(np.median(np.repeat(spacings, counts))))
    if points.shape[1] == 3:
        link = min(link, _LONGEST_GAP)
    # Cells bound the number of pairs in a densely read hole.
    snapped = np.rint(points[:, :2] / (link / 4))
    cells, cell_of_row = np.unique(snapped[:, 0] + 1j * snapped[:, 1], return_inverse=True)
    pairs = cKDTree(np.column_stack([cells.real, cells.imag])).query_pairs(4.0, output_type="ndarray")
    graph = coo_matrix((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(len(cells), len(cells)))
    return connected_components(graph, directed=False)[1][cell_of_row]

"""Which straight rays cross a fault, at a cost that grows with the logarithm of the faults' length."""

from __future__ import annotations

import numpy as np

_PAIRS_AT_ONCE = 30_000
# Boxes are widened by far more than round-off, so that only the exact test decides a near miss.
_MARGIN = 1e-6


class Barriers:
    """Line segments in a binary tree of boxes. ``segments`` is indexed by segment, end, and x or y."""

    def __init__(self, segments: np.ndarray) -> None:
        self._depth = (len(segments) - 1).bit_length()
        # Repeating some segments fills the tree, and changes no answer.
        segments = segments[np.arange(2**self._depth) * len(segments) // 2**self._depth]
        self._boxes = []
        for level in range(self._depth + 1):
            nodes = segments.reshape(2**level, -1, 2, 2)
            low, high = nodes.min(axis=(1, 2)), nodes.max(axis=(1, 2))
            self._boxes.append(np.vstack([(low + high).T / 2, (high - low).T / 2 + _MARGIN]))
            longer_side = (high - low).argmax(axis=1)
            order = np.argsort(nodes.sum(axis=2)[np.arange(len(nodes)), :, longer_side], axis=1)
            segments = np.take_along_axis(nodes, order[:, :, None, None], axis=1).reshape(-1, 2, 2)
        self._ends = np.ascontiguousarray(segments.reshape(-1, 4).T)

    def crossed(self, rays: np.ndarray) -> np.ndarray:
        """Say which rays meet a segment. ``rays`` has four rows: x and y of the start, then of the end."""
        result = np.zeros(rays.shape[1], dtype=bool)
        for first in range(0, len(result), _PAIRS_AT_ONCE):
            batch = slice(first, first + _PAIRS_AT_ONCE)
            result[batch] = self._descend(rays[:, batch])
        return result

    def _descend(self, rays: np.ndarray) -> np.ndarray:
        """Follow each ray down the boxes that it meets. Depth first, so that a ray is dropped at its first crossing."""
        crossed = np.zeros(rays.shape[1], dtype=bool)
        halves = (rays[2:] - rays[:2]) / 2
        spans = np.vstack([rays[:2] + halves, halves])
        pending: list[tuple[int, np.ndarray, np.ndarray]]
        pending = [(0, np.arange(len(crossed)), np.zeros(len(crossed), dtype=int))]
        while pending:
            level, ray, node = pending.pop()
            meets = _meet_boxes(spans.take(ray, axis=1), self._boxes[level].take(node, axis=1)) & ~crossed[ray]
            ray, node = ray[meets], node[meets]
            if level == self._depth:
                crossed[ray[_cross(rays.take(ray, axis=1), self._ends.take(node, axis=1))]] = True
            elif 2 * len(ray) > _PAIRS_AT_ONCE:
                pending += [(level + 1, ray, 2 * node), (level + 1, ray, 2 * node + 1)]
            elif len(ray):
                pending.append((level + 1, np.tile(ray, 2), np.append(2 * node, 2 * node + 1)))
        return crossed


def _meet_boxes(spans: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """Say which rays meet their boxes, which they do unless x, y or the ray's normal parts them.

    Rays and boxes are each a centre and half an extent.
    """
    east, north = spans[:2] - boxes[:2]
    (run, rise), (width, height) = np.abs(spans[2:]), boxes[2:]
    overlap = (np.abs(east) <= run + width) & (np.abs(north) <= rise + height)
    return overlap & (np.abs(east * spans[3] - north * spans[2]) <= width * rise + height * run)


def _cross(rays: np.ndarray, segments: np.ndarray) -> np.ndarray:
    return _straddle(segments, rays) & _straddle(rays, segments)


def _straddle(lines: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Say whether the two points of each pair are on opposite sides of their line."""
    east, north = lines[2:] - lines[:2]
    # Each test is open on one side only, so a ray through a vertex cannot slip between two segments.
    first, second = (east * (y - lines[1]) - north * (x - lines[0]) > 0 for x, y in (pairs[:2], pairs[2:]))
    return first != second

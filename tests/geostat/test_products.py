"""Products where GSL's CBLAS has displaced numpy's, as it does in QGIS's own programs."""

import os
import subprocess
import sys
from itertools import product as combinations

import numpy as np
from headless import AS_IN_QGIS


def layouts(matrix):
    padded = np.pad(matrix, 3)[3:-3, 3:-3]
    strided = np.repeat(np.repeat(matrix, 2, 0), 2, 1)[::2, ::2]
    return matrix, np.asfortranarray(matrix), padded, strided, matrix[::-1], np.broadcast_to(matrix[0], matrix.shape)


def check_every_layout():
    from sitekrige.geostat.products import _displaced_routine, product

    random = np.random.default_rng(0)
    for kind, (rows, inner, columns) in combinations("df", ((70, 40, 30), (1, 200, 300), (300, 1, 200), (300, 200, 1))):
        assert _displaced_routine(kind) is not None
        # Small whole numbers make every sum exact.
        first, second = (random.integers(-9, 9, shape).astype(kind) for shape in ((rows, inner), (inner, columns)))
        for left, right, order in combinations(layouts(first), layouts(second), "CF"):
            expected, out = left.astype(int) @ right.astype(int), np.full((rows, columns), np.nan, kind, order)
            product(left, right, out)
            assert (product(left, right) == expected).all() and (out == expected).all()
    assert (product(first, second.astype(float)) == first @ second).all()


def test_products_are_exact_in_every_layout():
    done = subprocess.run([sys.executable, __file__], env={**os.environ, **AS_IN_QGIS}, capture_output=True, text=True)
    assert done.stdout == "checked\n", done.stderr


if __name__ == "__main__":
    check_every_layout()
    print("checked")

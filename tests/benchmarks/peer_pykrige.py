"""Times PyKrige's kriging alone with its faster backend, and saves its estimates. Usage: peer_pykrige.py folder"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from pykrige.ok import OrdinaryKriging
from time_algorithm import memory

folder = Path(sys.argv[1])
table = pd.read_csv(folder / "primary.csv")
nugget, structure = json.loads((folder / "model.json").read_text())["structures"]
cells = np.fromfile(folder / "cells.bin").reshape(-1, 2)
# PyKrige's range is the practical one, three times the a of the formula.
model = {"psill": structure["sill"][0][0], "range": 3 * structure["ranges"][0], "nugget": nugget["sill"][0][0]}
seconds = []
for backend in ("vectorized", "C"):
    start = time.perf_counter()
    kriging = OrdinaryKriging(table["x"], table["y"], table["value"], "exponential", model)
    estimate, _ = kriging.execute("points", cells[:, 0].copy(), cells[:, 1].copy(), backend=backend)
    seconds.append(time.perf_counter() - start)
np.asarray(estimate).tofile(folder / "peer.bin")
print(json.dumps({"seconds": min(seconds), "peak": memory("VmHWM")}))

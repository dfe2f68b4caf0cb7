"""Times one Processing algorithm in real QGIS, from opening the layer to closing the outputs. Takes a JSON job."""

import json
import statistics
import sys
import threading
import time
from pathlib import Path

import numpy as np
from headless import start_qgis


def memory(key):
    """In MB. Unlike getrusage's, this peak does not start from that of the parent process."""
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith(key))
    return int(line.split()[1]) / 1024


def run_once(algorithm, parameters, cancel_after):
    import processing
    from qgis.core import QgsProcessingFeedback

    feedback, marks, cancelled = QgsProcessingFeedback(), [], []
    feedback.progressChanged.connect(lambda percent: marks.append((time.perf_counter(), percent / 100)))
    start = time.perf_counter()
    if cancel_after is not None:
        cancelled.append(start + cancel_after)
        threading.Timer(cancel_after, feedback.cancel).start()
    processing.run(f"sitekrige:{algorithm}", dict(parameters), feedback=feedback)
    end = time.perf_counter()
    times, shares = np.array([(start, 0), *marks, (end, 1)]).T
    return {
        "seconds": end - start,
        "unevenness": float(np.abs((times - start) / (end - start) - shares).max()),
        "cancel": end - cancelled[0] if cancelled else 0,
    }


def main(algorithm, parameters, repeats, cancel_after):
    start_qgis()
    before = memory("VmRSS")
    runs = [run_once(algorithm, parameters, cancel_after) for _ in range(repeats)]
    medians = {key: statistics.median(run[key] for run in runs) for key in runs[0]}
    print(json.dumps({**medians, "peak": memory("VmHWM"), "added": memory("VmHWM") - before}))


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))

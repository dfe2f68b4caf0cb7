"""Writes gstat_answers.json: seeded synthetic inputs, and what gstat makes of them. Run with `make oracle`.

Nothing here imports SiteKrige, so the answers are independent of it.
"""

import json
import subprocess
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
SILLS = {
    1: ([[0.3]], [[1.7]], [[0.6]]),
    2: ([[0.3, 0.2], [0.2, 0.9]], [[1.7, -1.5], [-1.5, 3.0]], [[0.6, 0.1], [0.1, 0.4]]),
    3: (
        [[0.3, 0.2, 0.0], [0.2, 0.9, 0.1], [0.0, 0.1, 0.2]],
        [[1.7, -1.5, 0.9], [-1.5, 3.0, -0.7], [0.9, -0.7, 1.2]],
        [[0.6, 0.1, 0.2], [0.1, 0.4, 0.0], [0.2, 0.0, 0.5]],
    ),
}


def data_set(dimension):
    """Three variables on partly shared locations, and targets of which two lie on samples."""
    random = np.random.default_rng(dimension)
    size = np.array([400, 300, 20][:dimension])
    points = (random.random((90, dimension)) * size).round(2)
    field = 5 + points[:, 0] / 200 + np.sin(points[:, 1] / 40)
    variables = [
        {"points": points[rows].tolist(), "values": (scale * field[rows] + random.normal(size=50)).round(3).tolist()}
        for rows, scale in ((slice(0, 50), 1), (slice(30, 80), -2), (slice(40, 90), 0.5))
    ]
    targets = np.vstack([(random.random((6, dimension)) * size).round(2), points[35], points[70]])
    return {"variables": variables, "targets": targets.tolist()}


def case(dimension, kind, count=1, shape="exponential", nugget=1.0, nested=False, **options):
    nuggets, sills, second_sills = SILLS[count]
    structures = [{"type": shape, "sill": sills, "ranges": [120, 50, 6][:dimension], "azimuth": 30}]
    if shape == "matern":
        structures[0]["smoothness"] = 0.8
    if shape == "power":
        structures[0]["exponent"] = 1.4
    if nugget:
        structures.append({"type": "nugget", "sill": (np.array(nuggets) * nugget).tolist()})
    if nested:
        structures.append(
            {"type": "spherical", "sill": second_sills, "ranges": [300, 200, 9][:dimension], "azimuth": 115}
        )
    variables = [{"name": f"v{index}", "transform": "none", "trend": "constant"} for index in range(count)]
    for variable, mean in zip(variables, (6.0, -11.0, 3.0)):
        variable.update({"simple": {"mean": mean}, "ordinary": {}}.get(kind, {"trend": kind}))
    if "error" in options:
        variables[0]["measurement_error"] = options["error"]
    words = [f"{dimension}d", kind, f"{count}var", shape, f"nugget{nugget:g}", *["nested"] * nested, *options]
    model = {"format": "sitekrige-model", "version": 1, "variables": variables, "structures": structures}
    return {"name": "-".join(words), "data": f"{dimension}d", "model": model, **options}


def cases():
    for dimension in (2, 3):
        searches = ({}, {"nearest": 14})
        for kind, search, count in product(("simple", "ordinary", "linear"), searches, (1, 2, 3)):
            yield case(dimension, kind, count, nested=count > 1, **search)
            if count < 3:
                yield case(dimension, kind, count, block=[30, 20, 2][:dimension], **search)
        for shape in ("gaussian", "spherical", "matern", "markov"):
            yield case(dimension, "ordinary", shape=shape)
        yield case(dimension, "ordinary", nugget=0)
        yield case(dimension, "ordinary", nugget=1.7 / 0.3)
        yield case(dimension, "ordinary", nested=True)
        yield case(dimension, "quadratic")
        yield case(dimension, "ordinary", nugget=0, error=0.5)
        yield case(dimension, "ordinary", nearest=14, radius=70, least=5)
        yield case(dimension, "ordinary", drift=True)
        for shape, kind, search in product(("linear", "power"), ("ordinary", "linear"), searches):
            # gstat gives no answer for a power model with all the data.
            if search or shape == "linear":
                yield case(dimension, kind, shape=shape, nugget=float(kind == "linear"), **search)
        yield case(dimension, "ordinary", shape="linear", block=[30, 20, 2][:dimension])
    # gstat cuts to nmax before it fills the sectors, so nmax is all the data here.
    yield case(2, "ordinary", nearest=50, radius=1000, sector=2)
    yield case(3, "ordinary", nearest=50, radius=1000, sector=2)
    yield case(2, "ordinary", shape="linear", validate=True)
    yield case(3, "depth")
    yield case(2, "ordinary", validate=True)
    yield case(2, "linear", validate=True, nearest=14)


def main():
    document = {"data": {f"{dimension}d": data_set(dimension) for dimension in (2, 3)}, "cases": list(cases())}
    with tempfile.TemporaryDirectory() as folder:
        question, answer = Path(folder, "question.json"), Path(folder, "answer.json")
        question.write_text(json.dumps(document))
        subprocess.run(["Rscript", HERE / "answers.R", question, answer], check=True)
        answers = json.loads(answer.read_text())
    for entry, result in zip(document["cases"], answers.pop("cases")):
        entry.update(result)
    lines = [f'"{key}": {json.dumps(value)}' for key, value in {**answers, "data": document["data"]}.items()]
    lines.append('"cases": [\n' + ",\n".join(map(json.dumps, document["cases"])) + "\n]")
    (HERE / "gstat_answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()

"""Seeded synthetic inputs for the speed benchmarks, and a way to time one job in a process of its own."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
from fields import exponential_waves, soundings
from headless import AS_IN_QGIS

ORIGIN = np.array([500_000.0, 2_150_000.0, 0.0])
NUGGET = 0.05
R = 0.8


@dataclass(frozen=True)
class Workload:
    """``count`` points in plan, or soundings if there are ``levels``. Sizes are in metres."""

    count: int
    size: tuple
    pixel: float
    ranges: tuple
    levels: int = 0
    cokriging: bool = False

    @property
    def shape(self):
        return (max(self.levels, 1), round(self.size[1] / self.pixel), round(self.size[0] / self.pixel))

    def cells(self, index):
        """Cell centres about the origin, for flat indexes into the result."""
        level, row, column = np.unravel_index(index, self.shape)
        plan = [(column + 0.5) * self.pixel, self.size[1] - (row + 0.5) * self.pixel]
        return np.column_stack([*plan, (level + 0.5) * 45 / self.levels] if self.levels else plan)

    def fields(self):
        """The dense variable and the estimated one, without their nuggets, as functions of position."""
        random = np.random.default_rng(1)
        shared, independent = (exponential_waves(random, np.array(self.ranges)) for _ in range(2))
        scale = np.sqrt(1 - NUGGET)

        def dense(points):
            return scale * shared(points)

        def scarce(points):
            return scale * (R * shared(points) + np.sqrt(1 - R**2) * independent(points))

        return dense, scarce if self.cokriging else dense

    def write(self, folder):
        """primary.csv, secondary.csv for cokriging, each also as a GeoPackage; and model.json."""
        random = np.random.default_rng(2)
        dense, estimated = self.fields()
        if self.levels:
            points = soundings(random, self.count, np.arange(1, 2251) * 0.02, self.size)
            holes = np.arange(len(points)) // 2250
            tables = {"secondary" if self.cokriging else "primary": (points, holes, dense)}
            if self.cokriging:
                rows = np.flatnonzero((holes % 8 == 3) & (np.arange(len(points)) % 2250 % 37 == 36))
                tables["primary"] = (points[rows], holes[rows], estimated)
        else:
            tables = {"primary": (random.random((self.count, 2)) * self.size, None, dense)}
        for name, (positions, holes, field) in tables.items():
            table = pd.DataFrame(positions + ORIGIN[: positions.shape[1]], columns=list("xyz")[: positions.shape[1]])
            table["value"] = field(positions) + random.normal(0, np.sqrt(NUGGET), len(positions))
            if holes is not None:
                table["hole_id"] = [f"CPT-{hole}" for hole in holes]
            table.to_csv(folder / f"{name}.csv", index=False)
            _to_geopackage(folder / f"{name}.csv")
        correlation = np.array([[1, R], [R, 1]] if self.cokriging else [[1]])
        structures = [
            {"type": "nugget", "sill": (NUGGET * np.eye(len(correlation))).tolist()},
            {"type": "exponential", "sill": ((1 - NUGGET) * correlation).tolist(), "ranges": list(self.ranges)},
        ]
        variables = [{"name": "value"}] * len(correlation)
        document = {"format": "sitekrige-model", "version": 1, "variables": variables, "structures": structures}
        (folder / "model.json").write_text(json.dumps(document))

    def samples(self, folder):
        columns = {"HOLE_FIELD": "hole_id", "Z_FIELD": "z"} if self.levels else {}
        secondary = {"SECONDARY": str(folder / "secondary.gpkg"), "SECONDARY_FIELD": "value"} if self.cokriging else {}
        return {"INPUT": str(folder / "primary.gpkg"), "FIELD": "value", **columns, **secondary}

    def kriging(self, folder):
        """The algorithm's id and parameters."""
        west, south = ORIGIN[:2]
        parameters = {
            **self.samples(folder),
            "MODEL": str(folder / "model.json"),
            "EXTENT": f"{west},{west + self.size[0]},{south},{south + self.size[1]} [EPSG:32614]",
            "PIXEL_SIZE": self.pixel,
            "OUTPUT": str(folder / "estimate.tif"),
            "OUTPUT_STD": str(folder / "std.tif"),
            **({"Z_FROM": 0, "Z_TO": 45, "Z_STEP": 45 / self.levels} if self.levels else {}),
        }
        return f"{'co' * self.cokriging}krige_{'volume' if self.levels else 'grid'}", parameters


def _to_geopackage(path):
    from osgeo import gdal

    options = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES", "KEEP_GEOM_COLUMNS=NO"]
    source = gdal.OpenEx(str(path), gdal.OF_VECTOR, open_options=options)
    gdal.VectorTranslate(str(path.with_suffix(".gpkg")), source, format="GPKG", dstSRS="EPSG:32614", reproject=False)


POINTS_500 = Workload(500, (1000, 1000), 2, (100, 100))
POINTS_10000 = Workload(10_000, (1000, 1000), 2, (100, 100))
SOUNDINGS = Workload(39, (1000, 1800), 25, (250, 250, 1.75), levels=180)
COKRIGING = Workload(39, (1000, 1800), 25, (250, 250, 1.75), levels=180, cokriging=True)


def measured(*command, **variables):
    """Run a command whose last line of output is its figures, as JSON."""
    environment = {**os.environ, **variables}
    output = subprocess.run(
        list(map(str, command)), env=environment, stdout=subprocess.PIPE, text=True, check=True
    ).stdout
    return json.loads(output.splitlines()[-1])


def run_ours(algorithm, parameters, repeats=1, cancel_after=None):
    job = {"algorithm": algorithm, "parameters": parameters, "repeats": repeats, "cancel_after": cancel_after}
    return measured(sys.executable, __file__.replace("workloads", "time_algorithm"), json.dumps(job), **AS_IN_QGIS)

"""Small synthetic data sets and models that several tests share."""

import numpy as np
from fields import exponential_waves, gaussian_field, soundings

from sitekrige.geostat import Model, Samples, Structure, Variable


def model_of(ranges, sill=1.0, nugget=0.0, shape="exponential", azimuth=0, **variable):
    structures = [Structure(shape, sill, ranges, azimuth)]
    if nugget:
        structures.append(Structure("nugget", nugget))
    return Model([Variable(**variable)], structures)


def scattered(count=60, seed=0, ranges=(30, 30), azimuth=0, noise=0.1):
    random = np.random.default_rng(seed)
    points = random.random((count, 2)) * 100
    return Samples(points, 5 + gaussian_field(random, points, ranges, azimuth=azimuth) + random.normal(0, noise, count))


def sounded(holes=12, depths=None, seed=0, ranges=(200, 200, 1.5), noise=0.2):
    """Soundings on a 500 m site, and the field without its noise."""
    random = np.random.default_rng(seed)
    depths = np.arange(1, 501) * 0.02 if depths is None else depths
    field = exponential_waves(random, np.array(ranges))
    points = soundings(random, holes, depths, (500, 500))
    names = [f"H{number:02}" for number in range(holes) for _ in depths]
    return Samples(points, field(points) + random.normal(0, noise, len(points)), holes=names), field

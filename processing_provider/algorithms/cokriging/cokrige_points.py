"""The cokriging twin of krige_points."""

from ..kriging.krige_points import KrigePoints


class CokrigePoints(KrigePoints):
    cokriging = True

"""The cokriging twin of krige_grid."""

from ..kriging.krige_grid import KrigeGrid


class CokrigeGrid(KrigeGrid):
    cokriging = True

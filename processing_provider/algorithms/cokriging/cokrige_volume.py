"""The cokriging twin of krige_volume."""

from ..kriging.krige_volume import KrigeVolume


class CokrigeVolume(KrigeVolume):
    cokriging = True

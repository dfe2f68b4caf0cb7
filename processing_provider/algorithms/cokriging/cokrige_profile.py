"""The cokriging twin of krige_profile."""

from ..kriging.krige_profile import KrigeProfile


class CokrigeProfile(KrigeProfile):
    cokriging = True

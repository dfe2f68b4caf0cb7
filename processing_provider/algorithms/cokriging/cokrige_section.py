"""The cokriging twin of krige_section."""

from ..kriging.krige_section import KrigeSection


class CokrigeSection(KrigeSection):
    cokriging = True

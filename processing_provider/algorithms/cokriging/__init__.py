"""The Cokriging group."""

"""The Geophysics group."""

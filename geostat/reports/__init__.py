"""Figures and HTML pages. This is the only part of the engine that needs matplotlib."""

"""Samples, and what is done to them before any model: cleaning, transforms, compositing, files."""

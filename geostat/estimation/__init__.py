"""Kriging: one solver, its neighbourhoods and targets, and validation."""

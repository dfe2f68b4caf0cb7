"""The Site model group."""

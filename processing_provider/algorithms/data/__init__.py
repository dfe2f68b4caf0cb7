"""The Data group."""

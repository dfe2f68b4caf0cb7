"""The Validation group."""

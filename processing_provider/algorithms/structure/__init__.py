"""The Structure group."""

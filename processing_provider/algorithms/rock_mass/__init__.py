"""The Rock mass group."""

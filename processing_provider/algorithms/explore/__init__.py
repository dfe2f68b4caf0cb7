"""The Explore group."""

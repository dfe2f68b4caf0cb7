"""One folder a group, and one file an algorithm, named by its id."""

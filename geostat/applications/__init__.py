"""The questions that engineers ask, each answered with the packages below it. Each folder is one subject."""

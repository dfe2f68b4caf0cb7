"""Engineering questions answered with the engine."""

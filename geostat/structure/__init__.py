"""How the ground varies: statistics, trend, correlograms, models and their fitting."""

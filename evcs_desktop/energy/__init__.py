"""A year of charging on a plan's own network, and the bill for it."""

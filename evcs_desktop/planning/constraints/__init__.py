"""Brings the engineer's constraints into the planning of either layout."""

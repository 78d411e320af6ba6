"""What the DXF export and the import agree on. Apart from both, so that using it does not load ezdxf."""

APP_ID = "EVCS"
"""Marks a stall whose first side is its head, and carries its level's name."""
UNIT_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "us-ft": 21}

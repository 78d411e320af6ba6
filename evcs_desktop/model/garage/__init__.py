"""What the engineer draws, and the geometry that follows from it."""

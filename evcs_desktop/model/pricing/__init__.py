"""What the engineer pays for each thing."""

"""Made-up parking drawings whose stalls are known, to score the import against."""

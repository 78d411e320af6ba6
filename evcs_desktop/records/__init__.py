"""Tables that other programs saved, read as they are: their cells, dates and figures."""

"""The step between reading a drawing and taking it into the project."""

"""Builds the program that needs no Python. docs/packages.md describes it."""

"""The window."""

from .guarding import guard_new_classes

guard_new_classes()

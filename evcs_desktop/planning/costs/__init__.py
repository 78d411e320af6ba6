"""From routes and equipment to money."""

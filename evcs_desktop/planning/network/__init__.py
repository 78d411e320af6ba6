"""The network layout: direct circuits, subpanels at sites of their own, and transformers."""

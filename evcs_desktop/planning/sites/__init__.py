"""Where subpanels and transformers may stand. `finder` is the way in."""

"""The conduit that runs share where they coincide."""

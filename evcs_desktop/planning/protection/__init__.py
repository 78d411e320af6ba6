"""The devices and the interrupting ratings of a plan whose chargers and boards are chosen."""

"""A building's measured demand, from the interval file of its utility meter."""

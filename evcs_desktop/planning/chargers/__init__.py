"""Where chargers can stand in a block, and the cheapest set of them."""

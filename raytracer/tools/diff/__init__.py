"""How two pictures differ."""

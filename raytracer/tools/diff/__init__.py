"""How two images differ."""

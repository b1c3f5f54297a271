"""How one pixel got its colour."""

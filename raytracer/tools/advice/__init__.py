"""Says why a picture came out empty, blown out or unlit, and what to change."""

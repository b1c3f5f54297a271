"""Variants of a scene side by side: their figures, a contact sheet and a page."""

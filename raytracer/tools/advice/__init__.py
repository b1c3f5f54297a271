"""Warnings for an image that is empty, overexposed or underlit, each with its fix."""

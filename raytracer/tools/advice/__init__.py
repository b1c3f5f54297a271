"""Warnings for an image that is empty, overexposed, underlit, too shallow or lacks a light."""

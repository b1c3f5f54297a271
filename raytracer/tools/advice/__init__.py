"""Warnings for an image that is empty, overexposed, underlit or cut short by `max_depth`."""

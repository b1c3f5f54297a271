"""Image files. This module imports nothing, so that a render loads no reader."""

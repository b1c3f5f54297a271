"""The flat JSON scenes of the `whitted` assignment, which docs/whitted.md specifies."""

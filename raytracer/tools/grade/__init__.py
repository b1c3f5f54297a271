"""Runs a learner's program on tiny scenes of one feature each, and says what to fix first."""

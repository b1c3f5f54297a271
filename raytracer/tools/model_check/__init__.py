"""Checks that a lighting model could describe a real surface."""

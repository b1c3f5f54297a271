"""Golden-image tests, for `raytrace test` and for the pytest plug-in."""

"""Golden-image tests, for `raytrace test`, `raytrace diff` on folders and the pytest plug-in."""

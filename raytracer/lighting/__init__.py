"""Lights, their attenuation, and the models that say how a surface returns their light."""

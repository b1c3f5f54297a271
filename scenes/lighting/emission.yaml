# Emission alone lights nothing. The left ball holds a point light; glow.yaml uses an emission light instead.
include: _studio.yaml
materials:
  floor: {color: 0.5, specular: 0, reflectivity: 0.12}
lights:
  - {type: point, position: [-2.2, 0.8, 0], color: [1, 0.35, 0.05], intensity: 2, attenuation: inverse-square}
objects:
  - {type: sphere, center: [-2.2, 0.8, 0], radius: 0.5, casts_shadow: false, material: {color: 0, emission: [1, 0.45, 0.1]}}
  - {type: sphere, center: [0, 0.7, -0.3], radius: 0.7, material: porcelain}
  # This ball has no light inside it.
  - {type: sphere, center: [2.2, 0.8, 0], radius: 0.5, material: {color: 0, emission: [0.1, 0.5, 1]}}

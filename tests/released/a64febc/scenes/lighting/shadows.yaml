# An opaque ball blocks a shadow ray, and coloured glass tints it. Try --no-shadows.
include: _studio.yaml
materials:
  floor: {color: 0.8, specular: 0}
lights:
  - {type: point, position: [-3, 8, -1]}
  - {type: point, position: [2, 4, 9], intensity: 0.25, casts_shadow: false}
objects:
  - {type: sphere, center: [-2.6, 1.2, 0], radius: 0.85, material: plastic}
  - {type: sphere, center: [-0.3, 1.2, 0], radius: 0.85, material: {extends: glass, model: phong, transparency: [0.95, 0.45, 0.3]}}
  - {type: sphere, center: [2, 1.2, 0], radius: 0.85, material: {extends: glass, model: phong, transparency: [0.35, 0.7, 0.95]}}

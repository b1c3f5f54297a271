# An area light is a grid of point lights, so its shadows soften with distance.
include: _studio.yaml
materials:
  floor: {color: 0.7, specular: 0}
lights:
  - {type: area, position: [-4, 6, 3], u: [2.5, 0, 0], v: [0, 0, 2.5], u_steps: 5, v_steps: 5, intensity: 1.2}
objects:
  - {type: sphere, center: [-1.5, 1, 0], material: {color: [0.85, 0.3, 0.05], shininess: 80}}
  - {type: box, min: [0.7, 0, 0.3], max: [1.3, 2.2, 0.9], material: {color: [0.1, 0.35, 0.7]}}

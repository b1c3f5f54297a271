# A spot light: nothing outside `cutoff`, and cos^exponent of the angle inside it.
include: _studio.yaml
camera: {position: [0, 5, 9], look_at: [0, 0.2, 0]}
lights:
  - {type: spot, position: [-1.5, 6, 2], look_at: [0, 0, 0], cutoff: 25, exponent: 12, color: [1, 0.9, 0.7], intensity: 1.3}
objects:
  - {type: sphere, center: [0, 0.7, 0], radius: 0.7, material: {color: [0.8, 0.1, 0.06], shininess: 60}}

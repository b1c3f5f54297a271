# A lens with an aperture is sharp only at the focus distance. The blur needs many samples.
include: _studio.yaml
image: {samples: 48}
camera: {position: [0, 1.8, 8], look_at: [0, 0.7, 0], aperture: 0.35}
materials:
  floor: {extends: tiles}
lights:
  - {type: point, position: [-5, 8, 9]}
objects:
  - {type: sphere, center: [-1.4, 0.7, 3.2], radius: 0.7, material: {color: crimson}}
  - {type: sphere, center: [0.2, 0.7, -0.4], radius: 0.7, material: {color: gold}}
  - {type: sphere, center: [2.6, 0.7, -5], radius: 0.7, material: {color: royalblue}}

# Mirrors that show each other. Try --max-depth 0, 1 and 2.
include: _studio.yaml
render: {max_depth: 8}
background: [0.16, 0.25, 0.45]
depth_cue: {near: 11, far: 22, color: [0.16, 0.25, 0.45]}
materials:
  floor: {extends: tiles}
lights:
  - {type: point, position: [-4, 9, 7]}
objects:
  - {type: sphere, center: [-1.25, 1.2, 0], radius: 1.2, material: mirror}
  - {type: sphere, center: [1.25, 1.2, 0], radius: 1.2, material: {extends: mirror, reflectivity: [0.95, 0.7, 0.35]}}
  - {type: sphere, center: [0, 0.4, 1.7], radius: 0.4, material: {color: crimson}}

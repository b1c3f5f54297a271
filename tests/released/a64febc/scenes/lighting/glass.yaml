# Refraction with Fresnel's reflection: water, glass with a bubble of air in it, and diamond.
include: _studio.yaml
render: {max_depth: 10}
background: [0.16, 0.25, 0.45]
depth_cue: {near: 11, far: 22, color: [0.16, 0.25, 0.45]}
materials:
  floor: {extends: tiles}
lights:
  - {type: point, position: [-4, 9, 7]}
objects:
  - {type: sphere, center: [-2.5, 1, 0], material: {extends: water, model: phong}}
  - {type: sphere, center: [0, 1, 0], material: {extends: glass, model: phong}}
  - {type: sphere, center: [0, 1, 0], radius: 0.45, material: {extends: glass, model: phong, ior: 1}}
  - {type: sphere, center: [2.5, 1, 0], material: {extends: diamond, model: phong}}

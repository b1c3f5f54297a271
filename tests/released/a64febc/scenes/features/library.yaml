# The library's materials, which any scene may name.
include: _studio.yaml
camera: {position: [0, 6, 9], look_at: [0, 0.4, 0], fov: 29}
background: [0.16, 0.25, 0.45]
depth_cue: null
materials:
  floor: {extends: tiles}
lights:
  - {type: point, position: [-4, 9, 7]}
objects:
  - {type: sphere, center: [-3.45, 0.5, -1], radius: 0.5, material: matte}
  - {type: sphere, center: [-2.3, 0.5, -1], radius: 0.5, material: plastic}
  - {type: sphere, center: [-1.15, 0.5, -1], radius: 0.5, material: rubber}
  - {type: sphere, center: [0, 0.5, -1], radius: 0.5, material: porcelain}
  - {type: sphere, center: [1.15, 0.5, -1], radius: 0.5, material: jade}
  - {type: sphere, center: [2.3, 0.5, -1], radius: 0.5, material: mirror}
  - {type: sphere, center: [3.45, 0.5, -1], radius: 0.5, material: chrome}
  - {type: sphere, center: [-3.45, 0.5, 1], radius: 0.5, material: silver}
  - {type: sphere, center: [-2.3, 0.5, 1], radius: 0.5, material: gold}
  - {type: sphere, center: [-1.15, 0.5, 1], radius: 0.5, material: copper}
  - {type: sphere, center: [0, 0.5, 1], radius: 0.5, material: brass}
  - {type: sphere, center: [1.15, 0.5, 1], radius: 0.5, material: glass}
  - {type: sphere, center: [2.3, 0.5, 1], radius: 0.5, material: water}
  - {type: sphere, center: [3.45, 0.5, 1], radius: 0.5, material: diamond}

# A glass ball before a striped wall, for trying an index of refraction.
image: {width: 260, height: 220}
render: {max_depth: 8}
camera: {position: [0, 1.7, 7], look_at: [0, 1.05, 0], fov: 24}
background: [0.3, 0.45, 0.8]
ambient: 3
materials:
  ball: {extends: glass, model: phong}
lights:
  - {type: directional, direction: [0.5, -1, -0.8]}
objects:
  - {type: plane, material: {pattern: {type: checker, colors: [0.7, 0.3], transform: [{scale: 0.7}]}, specular: 0}}
  - type: box
    min: [-8, 0, -3.1]
    max: [8, 5, -3]
    material:
      specular: 0
      pattern: {type: stripe, colors: [0.9, [0.85, 0.22, 0.04]], transform: [{scale: 0.4}, {rotate_z: 45}]}
  - {type: sphere, center: [0, 1, 0], material: ball}

# Three blocks of one glass, 0.2, 1 and 2.5 thick. Try objects.blocks.material: tinted and absorbing.
image: {width: 560, height: 300, samples: 9}
render: {max_depth: 10}
camera: {position: [7, 6.5, 12], look_at: [0.2, 0.6, -0.1], fov: 18}
background: 1
materials:
  clear: {model: phong, color: 0, specular: 0, transparency: 1, ior: 1.5}
  tinted: {extends: clear, transparency: [0.61, 0.9, 0.78]}
  absorbing: {extends: clear, absorption: [1, 0.2, 0.5]}
lights:
  - {type: directional, direction: [0.1, -1, 1]}
objects:
  - type: plane
    point: [0, -0.01, 0]
    material: {pattern: {type: checker, colors: [0.9, 0.72], transform: [{scale: 0.6}]}, ambient: 0.3, specular: 0}
  - type: group
    name: blocks
    material: absorbing
    objects:
      - {type: box, min: [-3.2, 0, 0.3], max: [-1.6, 1.6, 0.5]}
      - {type: box, min: [-0.8, 0, -0.5], max: [0.8, 1.6, 0.5]}
      - {type: box, min: [1.6, 0, -2], max: [3.2, 1.6, 0.5]}

# Three blocks of one glass, 0.25, 1 and 2 thick. Each passes exp(−σ·d) of the white behind it.
image: {width: 640, height: 280}
render: {max_depth: 8}
camera: {position: [0, 4, 14], look_at: [0, 0.85, 0], fov: 16}
background: 1
ambient: 0
materials:
  green: {model: phong, color: 0, specular: 0, transparency: 1, reflectivity: 1, fresnel: true, ior: 1.5, absorption: [1, 0.2, 0.5]}
objects:
  - {type: plane, material: {model: unlit, color: 1}}
  - {type: box, min: [-3.4, 0.001, 0.75], max: [-1.6, 1.8, 1], material: green}
  - {type: box, min: [-0.9, 0.001, 0], max: [0.9, 1.8, 1], material: green}
  - {type: box, min: [1.6, 0.001, -1], max: [3.4, 1.8, 1], material: green}
lights: []

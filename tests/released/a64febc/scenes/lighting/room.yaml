# A room with coloured walls. Compare render.ambient_light: constant, occluded and bounced.
image: {width: 360, height: 360, samples: 16}
render: {model: lambert, max_depth: 4, ambient_distance: 0.8}
camera: {position: [0, 1, 3.9], look_at: [0, 1, 0], fov: 38}
materials:
  white: {color: 0.75, diffuse: 1, ambient: 0.22}
  red: {extends: white, color: [0.7, 0.07, 0.05]}
  green: {extends: white, color: [0.1, 0.5, 0.12]}
lights:
  - {type: point, position: [0, 1.55, 0.35], attenuation: inverse-square, intensity: 0.4}
objects:
  - {type: box, name: floor, min: [-1, -0.1, -1], max: [1, 0, 1], material: white}
  - {type: box, name: ceiling, min: [-1, 2, -1], max: [1, 2.1, 1], material: white}
  - {type: box, name: back, min: [-1, 0, -1.1], max: [1, 2, -1], material: white}
  - {type: box, name: left, min: [-1.1, -0.1, -1.1], max: [-1, 2.1, 1], material: red}
  - {type: box, name: right, min: [1, -0.1, -1.1], max: [1.1, 2.1, 1], material: green}
  - {type: sphere, center: [0.42, 0.38, 0.25], radius: 0.38, material: white}
  - type: box
    material: white
    transform: [{scale: [0.29, 0.55, 0.29]}, {rotate_y: 20}, {translate: [-0.38, 0.55, -0.3]}]

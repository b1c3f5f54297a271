# One material under Phong (left) and Cook-Torrance (right). Animate lights.0.direction.
image: {width: 480, height: 240}
camera: {position: [0, 0, 12], fov: 12}
background: [0.01, 0.012, 0.02]
materials:
  blue: {color: [0.04, 0.14, 0.5], specular: 0.25, shininess: 30}
lights:
  - {type: directional, direction: [1, -0.8, -1], casts_shadow: false}
objects:
  - {type: sphere, center: [-1.2, 0, 0], material: {extends: blue, model: phong}}
  - {type: sphere, center: [1.2, 0, 0], material: {extends: blue, model: cook-torrance}}

# Red, green and blue lights add up to white, and each shadow shows the other two.
include: _studio.yaml
ambient: 0
materials:
  floor: {color: 0.9, specular: 0}
lights:
  - {type: point, name: red, position: [-5, 5, 5], color: [1, 0, 0]}
  - {type: point, name: green, position: [0, 5, 7], color: [0, 1, 0]}
  - {type: point, name: blue, position: [5, 5, 5], color: [0, 0, 1]}
objects:
  - {type: sphere, center: [0, 1.1, 1], radius: 1.1, material: {color: 0.95, specular: 0.5, shininess: 80}}

# A box, a cylinder, a cone, a torus, a triangle and a concave polygon.
include: _studio.yaml
lights:
  - {type: point, position: [-5, 8, 8]}
objects:
  - {type: box, min: [-0.55, 0, -0.55], max: [0.55, 1.1, 0.55], material: {color: tomato}, transform: [{rotate_y: 35}, {translate: [-3.1, 0, 0]}]}
  - {type: cylinder, base: [-1.3, 0, 0.6], top: [-1.3, 1.3, 0.6], radius: 0.5, material: {color: goldenrod}}
  - {type: cone, base: [0.4, 0, 0.6], top: [0.4, 1.6, 0.6], radius: 0.65, material: {color: seagreen}}
  - {type: torus, center: [2.4, 0.28, 1], major_radius: 0.7, minor_radius: 0.28, material: {color: royalblue}}
  - {type: triangle, vertices: [[-2.9, 0, -2.5], [-0.7, 0, -2.5], [-1.8, 2.3, -2.5]], material: {color: orchid}}
  - type: polygon
    vertices: [[1.4, 0, -2], [3.6, 0, -2], [3.6, 0.8, -2], [2.2, 0.8, -2], [2.2, 2.3, -2], [1.4, 2.3, -2]]
    material: {color: lightseagreen}

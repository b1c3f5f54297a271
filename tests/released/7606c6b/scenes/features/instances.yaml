# A shape is defined once and placed many times. A part with no material takes the instance's.
include: _studio.yaml
lights:
  - {type: point, position: [-5, 8, 8]}
shapes:
  pawn:
    type: group
    objects:
      - {type: cylinder, top: [0, 0.15, 0], radius: 0.55}
      - {type: cone, top: [0, 1.2, 0], radius: 0.42, top_radius: 0.13}
      - {type: torus, center: [0, 1.12, 0], major_radius: 0.2, minor_radius: 0.07, material: gold}
      - {type: sphere, center: [0, 1.45, 0], radius: 0.31}
objects:
  - {type: instance, shape: pawn, material: porcelain, transform: [{translate: [-2.6, 0, 0]}]}
  - {type: instance, shape: pawn, material: jade, transform: [{scale: 1.3}, {translate: [-0.6, 0, -0.5]}]}
  - {type: instance, shape: pawn, material: copper, transform: [{scale: 0.8}, {translate: [1, 0, 1]}]}
  - {type: instance, shape: pawn, material: {color: firebrick}, transform: [{translate: [2.7, 0, -0.4]}]}

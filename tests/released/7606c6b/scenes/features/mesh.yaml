# A mesh from a file, centred and sized by `fit`; and an inline one with vertex colours.
include: _studio.yaml
lights:
  - {type: point, position: [-5, 8, 9]}
objects:
  - {type: mesh, file: house.obj, fit: 2, transform: [{rotate_y: 35}, {translate: [-2.5, 1, 0]}]}   # its own MTL
  - {type: mesh, file: house.obj, fit: 2, material: jade, transform: [{rotate_y: -20}, {translate: [0, 1, 0]}]}
  - type: mesh
    vertices: [[1.5, 0, 0.2], [2.7, 0, 1.2], [3.6, 0, -0.4], [2.6, 2, 0.2]]
    colors: [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]]
    faces: [[0, 1, 3], [1, 2, 3], [2, 0, 3], [0, 2, 1]]

- &translate
  name: translate
  title: A translation moves a shape
  area: geometry
  courses: [ucsd-cse167, whitted]
  needs: [triangle]
  hint: >-
    Move either the shape by its matrix, or the ray by the inverse. A translation moves points,
    such as the ray's origin, and leaves directions alone.
  scene:
    objects:
      - &flag
        type: triangle
        vertices: [[-1, -1, 0], [3, 0, 0], [0, 2, 0]]
        material: orange
        transform: [{translate: [1, 1..2, -1]}]
      - {type: sphere, material: blue, transform: [{translate: [-2, -1, 2]}]}
- <<: *translate
  courses: [brown-cs1230]
  needs: [cube]
  scene:
    camera: &close {position: [0, 0, 4], look_at: [0, 0, 0], fov: 42..48}
    objects:
      - &cube
        type: box
        min: [-0.5, -0.5, -0.5]
        max: [0.5, 0.5, 0.5]
        material: orange
        transform: [{translate: [1, 0.5, -1]}]
      - {type: sphere, radius: 0.5, material: blue, transform: [{translate: [-1, -0.5, 1]}]}

- &scale
  name: scale
  title: A scale stretches a shape, by another factor along each axis
  area: geometry
  courses: [ucsd-cse167, whitted]
  needs: [translate]
  hint: >-
    A stretched sphere is no sphere with another radius. Take the ray into the sphere's own space,
    and remember that its direction no longer has length 1 there.
  scene:
    objects:
      - <<: *flag
        vertices: [[1, -1, 0], [2, 1, 0], [0, 1, -1]]
        transform: [{scale: [2, 3, 1]}]
      - {type: sphere, center: [-1, 0, 0], material: blue, transform: [{scale: [2, 3, 1]}]}
- <<: *scale
  courses: [brown-cs1230]
  needs: [eye-rays]
  scene:
    camera: *close
    objects: [{type: sphere, radius: 0.5, material: blue, transform: [{scale: [3, 2, 0.5]}]}]

- &rotate
  name: rotate
  title: A rotation turns a shape anticlockwise, by an angle in degrees
  area: geometry
  courses: [ucsd-cse167, whitted]
  needs: [translate]
  hint: >-
    Sine and cosine take radians. Seen from the tip of the axis, a positive angle turns
    anticlockwise; a matrix with rows and columns exchanged turns the other way.
  scene:
    objects: [{<<: *flag, transform: [{rotate_z: 50..70}]}]
- <<: *rotate
  courses: [brown-cs1230]
  needs: [cube]
  scene:
    camera: {position: [0, 0, 2.5], look_at: [0, 0, 0], fov: 42..48}
    objects: [{<<: *cube, transform: [{rotate_z: 15..30}]}]

- name: rotation-axis
  title: A rotation's axis is slanted, and its length is not 1
  area: geometry
  courses: [ucsd-cse167, whitted]
  needs: [rotate]
  hint: >-
    The formula for a rotation about any axis holds only for an axis of length 1. The axis in a
    scene may have any length.
  scene:
    objects:
      - <<: *flag
        vertices: [[-2, -2, 0], [4, 0, 0], [-1, 3, 0]]
        transform: [{rotate_about: [1, 2, 2, 40..50]}]

- &order
  name: transform-order
  title: A shape is scaled, then turned, then moved
  area: geometry
  courses: [ucsd-cse167, whitted]
  needs: [translate, scale, rotate]
  hint: >-
    The order of a product of matrices matters. With column vectors, the matrix on the right acts
    on the shape first.
  scene:
    objects:
      - {<<: *flag, transform: [{scale: [1, 2, 1]}, {rotate_z: 60..80}, {translate: [2, -1, -2]}]}
- <<: *order
  courses: [brown-cs1230]
  scene:
    camera: *close
    objects:
      - {<<: *cube, transform: [{scale: [1, 2, 1]}, {rotate_z: 50..70}, {translate: [1, 0.5, -1]}]}

- &nested
  name: nested-transforms
  title: A transform inside another adds to it, and ends without undoing it
  area: geometry
  courses: [ucsd-cse167]
  needs: [transform-order]
  hint: >-
    An inner level starts from a copy of the outer level's matrix. When it ends, the outer matrix
    holds again, just as it was.
  scene:
    objects:
      - type: group
        transform: [{rotate_z: 30..40}]
        objects:
          - {<<: *flag, transform: [{translate: [2, 0, -1]}]}
          - {type: sphere, center: [-3, 0, 0], material: blue}
      - {type: sphere, center: [2, -2, 0], material: green}
- <<: *nested
  courses: [brown-cs1230]
  scene:
    camera: *close
    objects:
      - type: group
        transform: [{rotate_z: 30..40}]
        objects:
          - {<<: *cube, transform: [{translate: [1, 0, -1]}]}
          - {type: sphere, radius: 0.5, material: blue, transform: [{translate: [-1.2, 0, 0]}]}

# The course places a sphere by transforms, so whatever needs a sphere needs those.
- name: sphere
  title: Spheres are scaled and moved into place
  area: geometry
  courses: [brown-cs1230]
  needs: [transform-order, nested-transforms]
  hint: >-
    Each primitive has its own matrix. Take the ray into each one's space afresh, from the ray in
    the world.
  scene:
    objects:
      - {type: sphere, center: [-4, 2, -4], radius: 2, material: orange}
      - {type: sphere, center: [2, -1, -2], radius: 3, material: blue}

- name: nearest-transformed
  title: Distances to scaled shapes are compared in the world's units
  area: geometry
  courses: [ucsd-cse167, whitted]
  needs: [nearest, translate, scale, transform-order]
  hint: >-
    A distance that is measured in a scaled shape's own space is not the distance in the world.
    Either keep the length that the inverse gives the direction, or take the hit back to the world.
  scene:
    objects:
      - {type: sphere, material: orange, transform: [{scale: 2}, {translate: [-1, 1, -1]}]}
      - {type: sphere, material: green, transform: [{scale: 9}, {translate: [0, -2, -22]}]}
      - {type: sphere, center: [3, 0, -8], radius: 4, material: blue}

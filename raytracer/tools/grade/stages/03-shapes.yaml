- name: triangle
  title: A triangle ends at its three edges
  area: geometry
  courses: [ucsd-cse167, uiuc-cs418, whitted]
  needs: [eye]
  hint: >-
    A point of the triangle's plane is inside only if all three of its barycentric weights are at
    least 0. If you compute two of them, the third edge still needs its own test.
  scene:
    objects:
      - {type: triangle, vertices: [[-4, -1, 0], [-1, 0, 0], [-3, 3, 0]], material: orange}
      - {type: triangle, vertices: [[4, -3, 0], [3, 3, 0], [-1, -2, 0]], material: blue}

- name: fractions
  title: Coordinates and radii have fractions
  area: geometry
  courses: [ucsd-cse167, uiuc-cs418, whitted]
  needs: [triangle]
  hint: >-
    Every number of a shape may have a fraction. Follow one from the file to the intersection
    test, and look for a place where it is held as a whole number.
  scene:
    objects:
      - type: triangle
        vertices: [[-4.6, -2.4, 0.5], [-0.5, -1.6, 0.5], [-2.7, 2.4..2.8, 0.5]]
        material: orange
      - {type: sphere, center: [2.5, 0.6, -0.5], radius: 1.5..1.8, material: blue}

- name: plane
  title: A plane lies at its own distance from the origin
  area: geometry
  courses: [uiuc-cs418, whitted]
  needs: [behind-eye]
  hint: >-
    Put the ray into the plane's equation, and mind the sign of the constant. A ray that points
    away from the plane meets it at a negative distance, which is no hit.
  scene:
    objects:
      - {type: plane, point: [0, -4, 0], normal: [1, 3, 1], material: orange}

- name: triangle-back
  title: A triangle can be seen from behind
  area: geometry
  courses: [ucsd-cse167, uiuc-cs418, whitted]
  needs: [triangle]
  hint: >-
    The corners of one triangle run clockwise. A ray misses a triangle that it is parallel to, but
    not one that faces away from it.
  scene:
    objects:
      - {type: triangle, vertices: [[-4, -1, 0], [-1, 0, 0], [-3, 3, 0]], material: orange}
      - {type: triangle, vertices: [[4, -3, 0], [-1, -2, 0], [3, 3, 0]], material: blue}

- name: cube
  title: A cube ends at its six faces
  area: geometry
  courses: [brown-cs1230]
  needs: [eye-rays]
  hint: >-
    Each face lies in a plane, half a unit from the centre. A hit on that plane counts only if the
    other two coordinates are within the face.
  scene:
    camera: &close {position: [0.8, 0.7, 3], look_at: [0.8, 0.7, 0], fov: 52..58}
    objects: [{type: box, min: [-0.5, -0.5, -0.5], max: [0.5, 0.5, 0.5], material: orange}]

- name: cylinder
  title: A cylinder ends at its two caps
  area: geometry
  courses: [brown-cs1230]
  needs: [slanted-up]
  hint: >-
    The quadratic describes an endless tube. Keep only the hits between the two ends, and test a
    disc at each end as well.
  scene:
    camera: {position: [0.4, 2.2, 0.8], look_at: [0, 0, 0], fov: 42..48}
    objects:
      - {type: cylinder, base: [0, -0.5, 0], top: [0, 0.5, 0], radius: 0.5, material: blue}

- name: cone
  title: A cone ends at its tip and its base
  area: geometry
  courses: [brown-cs1230]
  needs: [cylinder]
  hint: >-
    The quadratic describes two endless cones that meet at the tip. Keep only the hits between the
    tip and the base, and test a disc at the base as well.
  scene:
    camera: {position: [0.4, -0.9, 2], look_at: [0, 0, 0], fov: 42..48}
    objects: [{type: cone, base: [0, -0.5, 0], top: [0, 0.5, 0], radius: 0.5, material: green}]

# The nearest is neither first nor last. Each sphere covers the axis, so that a sun behind the eye
# casts no shadow that can be seen.
- name: nearest
  title: The nearest object hides the others, wherever it stands in the file
  area: geometry
  needs: [eye]
  hint: >-
    Test every object, and keep the hit with the smallest distance. Its colour must be kept along
    with that distance.
  scene:
    objects:
      - {type: sphere, center: [3, 0, -8], radius: 4, material: blue}
      - {type: sphere, center: [-1, 1, -1], radius: 2, material: orange}
      - {type: sphere, center: [0, -2, -22], radius: 9, material: green}

- name: near-side
  title: A ray meets the near side of a sphere, which reaches through a wall
  area: geometry
  needs: [nearest, triangle, plane]
  hint: >-
    The quadratic has two roots, and the eye sees the smaller one that is ahead of it. Distances to
    different kinds of shape must be measured in the same way.
  scene:
    objects:
      - {type: sphere, center: [1, 1, -1], radius: 3, material: orange}
      - {type: plane, normal: [0, 0, 1], material: blue}

- &behind
  name: behind-eye
  title: What lies behind the eye is not seen
  area: geometry
  needs: [nearest, triangle]
  hint: >-
    A ray runs only forwards. Drop a hit at a negative distance before it is compared with the
    others, for every kind of shape.
  scene:
    objects:
      - &behind-eye {type: sphere, center: [-3, -2, 20], radius: 2, material: blue}
      - &ahead {type: sphere, center: [1, 1, 0], radius: 2, material: orange}
      - {type: triangle, vertices: [[1, -3, 20], [5, -2, 20], [4, 1, 20]], material: green}
- <<: *behind
  courses: [brown-cs1230]
  scene:
    objects: [*behind-eye, *ahead, {type: box, min: [2, -3, 19], max: [4, -1, 21], material: green}]

- &inside
  name: inside-sphere
  closed: true
  title: From inside a sphere, the eye sees its far side
  area: geometry
  needs: [behind-eye, near-side]
  hint: >-
    From inside, one root of the quadratic lies behind the eye and the other ahead. If the smaller
    root is negative, try the larger.
  scene:
    objects: &around
      - {type: sphere, center: [0, 1, 4], radius: 9, material: blue}
      - {type: sphere, center: [2, 1, 0], radius: 2, material: orange}
- <<: *inside
  courses: [uiuc-cs418]
  needs: [behind-eye, near-side, attenuation, shadow-past-light]
  hint: >-
    If the smaller root of the quadratic is negative, try the larger. Then turn the normal to face
    the ray.
  scene:
    lights: [{type: point, position: [0, 0, 10], intensity: 60, attenuation: inverse-square}]
    objects: *around

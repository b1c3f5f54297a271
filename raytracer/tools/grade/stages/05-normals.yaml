# The sphere's points are its normals, and the light is so far away that L is the same everywhere.
- &diffuse
  name: diffuse
  title: A matte surface dims as it turns from the light
  area: shading
  courses: [ucsd-cse167, whitted]
  needs: [eye, near-side]
  hint: >-
    The diffuse term is the surface's diffuse colour, times the light's colour, times N·L. That is
    a cosine only if both vectors have length 1, and L points from the surface to the light.
  scene:
    camera: {position: [0, 0, 3], look_at: [0, 0, 0], fov: 42..48}
    lights: &far-light [{type: point, position: [-300, 400, 700..900]}]
    objects: [{type: sphere, material: matte}]
- <<: *diffuse
  courses: [brown-cs1230]
  needs: [near-side]
  scene:
    camera: {position: [0, 0, 1.5], look_at: [0, 0, 0], fov: 42..48}
    lights: *far-light
    objects: [{type: sphere, radius: 0.5, material: matte}]

- name: sphere-normal
  title: A sphere's normal points away from its centre, and has length 1
  area: geometry
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [diffuse]
  hint: >-
    This sphere is away from the origin, and its radius is not 1. The normal runs from the centre
    to the hit, and must be brought to length 1 last of all.
  scene:
    lights: *far-light
    objects: [{type: sphere, center: [2, -1, -1], radius: 3, material: matte}]

- name: triangle-normal
  title: A triangle's normal is at right angles to it, and has length 1
  area: geometry
  courses: [ucsd-cse167, uiuc-cs418, whitted]
  needs: [diffuse, triangle]
  hint: >-
    The cross product of two edges is at right angles to both, and its length grows with the
    triangle. It points to the side from which the corners run anticlockwise.
  scene:
    lights: *far-light
    objects:
      - {type: triangle, vertices: [[-5, -2, -2], [-1, -1, 0], [-2, 3, -1]], material: matte}
      - {type: triangle, vertices: [[1, -3, 0], [5, -1, -3], [1, 3, -1]], material: matte}

- name: plane-normal
  title: A plane's normal is the same everywhere, and has length 1
  area: geometry
  courses: [whitted]
  needs: [diffuse, plane]
  hint: A plane's normal may be given with any length. The lighting needs it with length 1.
  scene:
    lights: *far-light
    objects: [{type: plane, normal: [1, 1, 3], material: matte}]

- name: cube-normal
  title: Each face of a cube has its own normal
  area: geometry
  courses: [brown-cs1230]
  needs: [sphere-normal, slanted-up]
  hint: The normal lies along the axis on which the hit is half a unit out, and has that sign.
  scene:
    camera: &above {position: [-1.2, 1.2, 2], look_at: [0, 0, 0], fov: 42..48}
    lights: *far-light
    objects: [&cube {type: box, min: [-0.5, -0.5, -0.5], max: [0.5, 0.5, 0.5], material: matte}]

- name: cylinder-normal
  title: A cylinder's side and its caps have different normals
  area: geometry
  courses: [brown-cs1230]
  needs: [diffuse, cylinder]
  hint: On the side, the normal points straight out from the axis. On a cap, it lies along the axis.
  scene:
    camera: *above
    lights: *far-light
    objects:
      - {type: cylinder, base: [0, -0.5, 0], top: [0, 0.5, 0], radius: 0.5, material: matte}

- name: cone-normal
  title: A cone's normal leans towards its tip, and its base faces down
  area: geometry
  courses: [brown-cs1230]
  needs: [diffuse, cone]
  hint: The normal of a surface that an equation describes is that equation's gradient.
  scene:
    camera: {position: [-0.4, -0.9, 2], look_at: [0, 0, 0], fov: 42..48}
    lights: [{type: point, position: [-300, -300, 800]}]
    objects: [{type: cone, base: [0, -0.5, 0], top: [0, 0.5, 0], radius: 0.5, material: matte}]

- name: smooth-triangle
  title: A smooth triangle blends the normals of its corners
  area: geometry
  courses: [whitted]
  needs: [triangle-normal]
  hint: >-
    Each corner's normal is weighted by the hit's barycentric coordinate for that corner. The
    blend is shorter than 1, and must be brought back to that length.
  scene:
    lights: *far-light
    objects:
      - type: triangle
        vertices: [[-5, -3, 0], [5, -2, 0], [-1, 4, 0]]
        normals: [[-2, -1, 2], [1, 0, 2], [0, 2, 2]]
        material: matte

- name: normal-moved
  title: A translation moves the hit, and leaves the normal alone
  area: geometry
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [translate, sphere-normal, point-light]
  hint: >-
    A normal is a direction, so a translation must not reach it, nor count in its length. The hit
    is a point, and the lighting needs it in the world's space.
  scene:
    lights: [{type: point, position: [0, 3, 6]}]
    objects: [{type: sphere, radius: 3, material: matte, transform: [{translate: [2, -1, -1]}]}]

- &rotated
  name: normal-rotated
  title: A normal turns with its shape
  area: geometry
  courses: [ucsd-cse167, whitted]
  needs: [rotate, sphere-normal, triangle-normal]
  hint: >-
    A normal that was found in the shape's own space must be taken to the world's, for every kind
    of shape. The inverse matrix, without a transpose, turns it the wrong way.
  scene:
    lights: *far-light
    objects:
      - type: triangle
        vertices: [[1, -3, 0], [5, -1, 0], [1, 3, 0]]
        material: matte
        transform: [{rotate_y: 25..35}]
      - type: sphere
        center: [-3, 0, 0]
        radius: 2
        material: matte-blue
        transform: [{rotate_x: 40..60}]
- <<: *rotated
  courses: [brown-cs1230]
  needs: [rotate, cube-normal]
  scene:
    camera: *above
    lights: *far-light
    objects: [{<<: *cube, transform: [{rotate_y: -70..-55}]}]

- &stretched
  name: normal-stretched
  title: A stretched shape's normals stay at right angles to it
  area: geometry
  courses: [ucsd-cse167, whitted]
  needs: [scale, normal-rotated]
  hint: >-
    Stretching a shape sideways tilts its normals away from that side. Normals need the transpose
    of the inverse matrix, and must then be brought to length 1 again.
  scene:
    lights: *far-light
    objects:
      - &ellipsoid
        type: sphere
        center: [0, 2, 0]
        material: matte
        transform: [{scale: [4, 1, 2]}]
      - type: triangle
        vertices: [[-1, -3, 3], [1, -3, 1], [0, -1, 2]]
        material: matte-blue
        transform: [{scale: [3, 1, 1]}]
- <<: *stretched
  courses: [brown-cs1230]
  scene:
    lights: *far-light
    objects: [{<<: *ellipsoid, center: [0, 0, 0], transform: [{scale: [5, 2, 1]}]}]

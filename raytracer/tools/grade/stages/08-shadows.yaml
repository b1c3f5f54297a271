- name: shadow
  title: An object between a surface and the light casts a shadow
  area: shadows
  needs: [point-light, near-side, behind-eye]
  hint: >-
    Send a ray from the hit towards the light. If it meets any object on the way, that light adds
    nothing here.
  scene:
    lights: &light [{type: point, position: [5, 3..4, 8]}]
    objects: &ball-and-wall
      - &wall {type: plane, normal: [0, 0, 1], material: matte}
      - &ball {type: sphere, center: [1, 1, 3], radius: 1, material: blue}

- name: acne
  title: A surface does not shadow itself, even in slanting light
  area: shadows
  courses: [ucsd-cse167, brown-cs1230, uiuc-cs418]
  needs: [shadow, sphere-normal]
  hint: >-
    Rounding leaves a hit slightly above or below its surface. Start the shadow ray a little way
    off, so that it does not meet the surface that it leaves.
  scene:
    lights: [{type: point, position: [-9, 5, 8]}]
    objects:
      - {type: sphere, center: [-2, 1, 1], radius: 2, material: matte-blue}
      - {type: sphere, center: [3, -2, -3], radius: 4, material: matte}

# The light is straight above the wall, so that no small offset moves the shadow's edge.
- &close
  name: close-shadow
  title: An object that nearly touches a surface still shadows it
  area: shadows
  courses: [ucsd-cse167, uiuc-cs418, whitted]
  needs: [shadow, fractions, look-at]
  hint: >-
    The offset that keeps a surface from shadowing itself must be tiny. A large one steps over
    objects that are close by.
  scene:
    camera: &low {position: [2, 0, 1], look_at: [0, 0, 0], fov: 28..32}
    lights: &overhead [{type: point, position: [0, 0, 500]}]
    objects:
      - *wall
      - type: triangle
        vertices: [[0.3, -0.45, 0.08], [0.45, 0.4, 0.08], [-0.8, 0.1, 0.08]]
        material: blue
- <<: *close
  courses: [brown-cs1230]
  scene:
    camera: *low
    lights: *overhead
    objects: [*wall, {type: box, min: [-0.5, -0.4, 0.07], max: [0.3, 0.4, 0.08], material: blue}]

- &past
  name: shadow-past-light
  title: An object beyond the light casts no shadow
  area: shadows
  needs: [shadow]
  hint: >-
    A shadow ray ends at the light. Compare the distance to what it meets with the distance to the
    light, in the same units.
  scene:
    lights: [{type: point, position: [3, 2, 4]}]
    objects: &beyond [*wall, &far-ball {type: sphere, center: [6, 4, 8], radius: 2, material: blue}]
- <<: *past
  courses: [uiuc-cs418]
  needs: [shadow, attenuation]
  scene:
    lights: [{type: point, position: [3, 2, 4], intensity: 12..16, attenuation: inverse-square}]
    objects: *beyond

- name: shadow-both-sides
  title: An object beyond the light does not undo a nearer object's shadow
  area: shadows
  courses: [ucsd-cse167]
  needs: [shadow-past-light]
  hint: >-
    One object before the light is enough to block it, whatever else the shadow ray meets, and in
    whatever order the objects are tested.
  scene:
    lights: [{type: point, position: [4, 3, 7]}]
    objects:
      - {<<: *far-ball, center: [7, 6, 12], radius: 3}
      - *ball
      - *wall
      - {<<: *far-ball, center: [12, 9, 19], radius: 5}

- name: directional-shadow
  title: A directional light casts shadows, however far away the object is
  area: shadows
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [shadow, directional-light]
  hint: A directional light needs a shadow ray too. That ray runs against the light, and has no end.
  scene:
    lights: [{type: directional, direction: [-2, -1, -3]}]
    objects: [*wall, *ball, {<<: *ball, center: [16, 5, 20]}]

- name: one-light-blocked
  title: A shadow hides one light, and the other still shines
  area: shadows
  needs: [shadow, several-lights]
  hint: >-
    Each light has its own shadow ray and its own answer. After a light that is blocked, go on to
    the next one, and keep what the earlier ones gave.
  scene:
    lights:
      - {type: point, position: [6, 3, 8], color: [0.6..0.8, 0.3, 0.1]}
      - {type: point, position: [-4, 4, 8], color: [0.1, 0.4, 0.6..0.8]}
    objects: [{<<: *wall, material: matte-grey}, {<<: *ball, material: {}}]

- name: shadow-terms
  title: A shadow removes the diffuse term and the highlight, and leaves the ambient term
  area: shadows
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [shadow, ambient, highlight]
  hint: >-
    A shadow takes away all that comes from the blocked light, and nothing else.
  # The ball is black, so a course's shiny wall has nothing to mirror.
  scene:
    lights: [{type: point, position: [3, 2, 6]}]
    objects:
      - <<: *wall
        material:
          ambient: [0.1..0.2, 0.1..0.2, 0.2..0.3]
          diffuse: [0.25..0.35, 0.2, 0.1]
          specular: 0.3..0.4
          shininess: 5
      - {<<: *ball, center: [2, 1, 2], material: {shininess: 5}}

- name: shadow-transformed
  title: Transformed shapes cast shadows, but only from before the light
  area: shadows
  courses: [ucsd-cse167, whitted]
  needs: [shadow-past-light, nearest-transformed, triangle-back]
  hint: >-
    A shadow ray meets shapes in the same way as an eye ray does: every kind, with its transform.
    Its distances are compared in the world's units.
  scene:
    lights: *light
    objects:
      - type: triangle
        vertices: [[-1, -1, 0], [1, 0, 0], [0, 1, 0]]
        material: green
        transform: [{translate: [3, 0, 2]}]
      - {type: sphere, material: blue, transform: [{scale: [2, 1, 1]}, {translate: [0, 2, 2]}]}
      - {type: sphere, material: blue, transform: [{scale: 4}, {translate: [10, 7, 16]}]}
      - *wall

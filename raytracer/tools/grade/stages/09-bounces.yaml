- name: mirror
  title: A mirror shows what its reflected ray meets, times its own weight
  area: bounces
  needs: [nearest, near-side, behind-eye, slanted-up, triangle-normal, plane-normal, cube-normal]
  hint: >-
    Turn the ray about the normal, start it a little way off the surface, and trace it as you do an
    eye ray. Its colour is multiplied by the mirror's weight, channel by channel.
  scene:
    camera: &above {position: [0, 6, 10], look_at: [0, 0, 0], fov: 42..48}
    objects:
      - &floor {type: plane, normal: [0, 1, 0], material: mirror}
      - {type: sphere, center: [-2, 2, 0], radius: 1, material: orange}
      - {type: sphere, center: [2, 3, -2], radius: 2, material: blue}

- &curved
  name: curved-mirror
  title: A curved mirror adds its reflection to its own colour
  area: bounces
  needs: [mirror, sphere-normal, light-color]
  hint: >-
    The reflection is added to the surface's own light, which is not made any weaker for it. Each
    point of a sphere turns the ray about its own normal.
  scene:
    objects: &ball-mirror
      - type: sphere
        center: [-1, 0, -1]
        radius: 3
        material: {emission: [0.1..0.2, 0.15..0.3, 0.2..0.3], reflectivity: 0.5..0.6}
      - {type: sphere, center: [4, 2, 3], radius: 2, material: orange}
      - {type: sphere, center: [-5, -4, 6], radius: 3, material: green}
- <<: *curved
  courses: [uiuc-cs418]
  title: A curved mirror shares its light between the reflection and its own colour
  needs: [mirror, one-light-blocked, light-behind]
  hint: >-
    The share that is mirrored is taken from the surface's matte light. Each point of a sphere
    turns the ray about its own normal.
  scene:
    lights:
      - {type: point, position: [0, 1, 2], color: 0.7}
      - {type: point, position: [0, 1, -2], color: 0.7}
    objects: *ball-mirror

- name: mirror-lights
  title: A reflection is added once, however many lights reach the mirror
  area: bounces
  needs: [mirror, one-light-blocked, shadow-past-light, acne, sphere-normal, shininess]
  hint: >-
    The reflected ray does not depend on any light, so it belongs outside the loop over the lights.
    What it meets is lit and shadowed like anything else.
  scene:
    camera: *above
    lights:
      - {type: point, position: [9, 4, 9], color: [0.5, 0.4, 0.3]}
      - {type: point, position: [-8, 3, 9], color: [0.3, 0.4, 0.5]}
    objects:
      - *floor
      - {type: sphere, center: [0, 3, -1], radius: 2, material: matte}

# A ray leaves the corner after one bounce, so the limit on depth plays no part.
- name: mirrored-highlight
  title: A highlight that is seen in a mirror is seen from the mirror
  area: bounces
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [mirror, highlight-color, shininess, shadow-past-light, acne]
  hint: >-
    After a bounce, V points back along the reflected ray. It no longer points to the camera.
  scene:
    camera: *above
    lights: [{type: point, position: [3, 8, 9]}]
    objects:
      - {<<: *floor, material: {reflectivity: [0.6..0.7, 0.5..0.6, 0.4..0.5], shininess: 15}}
      - type: plane
        point: [0, 0, -4]
        normal: [0, 0, 1]
        material: {diffuse: [0.1..0.2, 0.05..0.15, 0.05], specular: 0.4..0.5, shininess: 15}

- &depth
  name: depth
  closed: true
  title: Between two mirrors, rays bounce just as often as the scene allows
  area: bounces
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [mirror, curved-mirror]
  hint: >-
    The limit counts the bounces after the eye ray, and comes from the scene. Each bounce adds one
    image of the ball, so count them.
  scene:
    render: {max_depth: 2}
    objects:
      - type: plane
        normal: [0, 0, 1]
        material: &glowing {emission: [0.08..0.15, 0.08..0.15, 0.08..0.15], reflectivity: 0.75..0.85}
      - {type: plane, point: [0, 0, 11], normal: [0, 0, -1], material: *glowing}
      - &ball {type: sphere, center: [2, 1, 4], radius: 1, material: {emission: [0.7..0.9, 0.4, 0.1]}}
- <<: *depth
  courses: [uiuc-cs418]
  needs: [curved-mirror, shadow-past-light]
  hint: >-
    The limit counts the bounces after the eye ray, and comes from the scene. A mirror that may not
    bounce any more is wholly matte.
  scene:
    render: {max_depth: 2}
    lights: [{type: point, position: [-1, 1, 6], intensity: 5..7, attenuation: inverse-square}]
    objects:
      - {type: plane, normal: [0, 0, 1], material: &dim {diffuse: [0.5, 0.7, 0.9], reflectivity: 0.75}}
      - {type: plane, point: [0, 0, 11], normal: [0, 0, -1], material: *dim}
      - *ball

- name: mirrored-background
  title: A reflected ray that meets nothing finds the background
  area: bounces
  courses: [whitted]
  needs: [curved-mirror]
  hint: A bounced ray is traced just as an eye ray is, also when it misses.
  scene:
    background: [0.3..0.5, 0.5..0.7, 0.7..0.9]
    objects: [{type: sphere, center: [1, 0, 0], radius: 3, material: mirror}]

- name: transparency
  title: A clear surface shows what lies behind it, times its own weight
  area: bounces
  courses: [uiuc-cs418, whitted]
  needs: [depth, inside-sphere, shadow]
  hint: >-
    With an index of 1 the ray goes straight on. Start it a little way beyond the surface, on the
    far side. It crosses the sphere's surface twice.
  scene:
    objects:
      - &glass
        type: sphere
        center: [0, 0, 4]
        radius: 2
        material: {transparency: [0.8..0.95, 0.7..0.85, 0.8..0.95], ior: 1}
      - &left {type: sphere, center: [-4, 2, -5], radius: 3, material: orange}
      - &right {type: sphere, center: [4, 1, -5], radius: 3, material: blue}
      - &below {type: sphere, center: [0, -4, -5], radius: 3, material: green}

- name: refraction
  title: Glass bends a ray on the way in, and again on the way out
  area: bounces
  courses: [uiuc-cs418, whitted]
  needs: [transparency]
  hint: >-
    Snell's law takes the index that the ray leaves over the index that it enters. On the way out,
    the two change places, and the normal must be turned to face the ray.
  scene:
    objects:
      - {<<: *glass, material: {transparency: 0.8..0.95, ior: 1.4..1.6}}
      - {<<: *left, center: [-10, 6, -30], radius: 9}
      - {<<: *right, center: [10, 4, -30], radius: 9}
      - {<<: *below, center: [0, -11, -30], radius: 8}

- name: total-reflection
  title: A ray that cannot enter a thinner medium is reflected
  area: bounces
  courses: [uiuc-cs418, whitted]
  needs: [refraction]
  hint: >-
    This bubble's index is below 1, so near its rim Snell's law has no solution. The share that would
    have passed through follows the mirror ray there.
  scene:
    objects:
      - {<<: *glass, material: {transparency: 0.8..0.95, ior: 0.6..0.7}}
      - {<<: *left, center: [-6, 3, -2], radius: 4}
      - {<<: *right, center: [6, 2, -2], radius: 4}
      - {<<: *below, center: [0, -6, -2], radius: 4}

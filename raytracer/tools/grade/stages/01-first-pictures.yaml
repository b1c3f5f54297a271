- &fill
  name: fill
  title: One flat colour reaches every pixel of the file
  area: output
  hint: >-
    Every ray finds the same colour here, so look at how a colour becomes bytes: the order of red,
    green and blue, the course's curve if it has one, and whether the loops reach the first and
    last row and column.
  scene:
    camera: &from-origin {position: [0, 0, 0], look_at: [0, 0, -1], fov: 42..48}
    objects: [{type: plane, point: [0, 0, -10], normal: [0, 0, 1], material: orange}]
- <<: *fill
  courses: [brown-cs1230]
  scene:
    camera: {position: [0, 0, 0.6], look_at: [0, 0, 0], fov: 30}
    objects: [&unit-sphere {type: sphere, radius: 0.5, material: orange}]
- <<: *fill
  courses: [whitted]
  title: The background's colour reaches every pixel of the file
  scene: {background: [0.65..0.95, 0.35..0.55, 0.05..0.25]}
# The course's first stages keep to its default camera and to spheres, since the rest is elective.
- <<: *fill
  courses: [uiuc-cs418]
  scene:
    camera: &default {position: [0, 0, 0], look_at: [0, 0, -1], fov: 90, fov_axis: longer}
    objects: [{type: sphere, center: [0, 0, -1.1], material: orange}]

# The course has no flat colour, so its spheres are shaded from the start, and this comes early.
- name: diffuse
  title: A matte surface dims as it turns from the light
  area: shading
  courses: [uiuc-cs418]
  needs: [fill]
  hint: >-
    The light that a matte surface sends back is its colour, times the light's, times the cosine
    of the angle between the normal and the direction to the light.
  scene:
    camera: *default
    lights: [{type: point, position: [-6, 6, 4..6]}]
    objects: [{type: sphere, center: [0, 0, -20.1], radius: 20, material: orange}]

# Any edge moves with the order of the rows and with the camera, so one stage shows both. Only a
# corner of each triangle is in view, which hides most slips in the test for a triangle.
- &eye-rays
  name: eye-rays
  title: One ray passes through the right point of each pixel, from the top left
  area: camera
  needs: [fill]
  hint: >-
    Work out by hand the rays of the top left pixel and of the bottom right one. Check which way
    the rows run, where in its pixel a ray passes, which side of the picture the field of view
    spans, and that pixels come out square.
  scene:
    camera: *from-origin
    objects: &corners
      - {type: triangle, vertices: [[-1, 1, -10], [-5, 12, -10], [-14, -1, -10]], material: orange}
      - {type: triangle, vertices: [[2, 2, -10], [15, -3, -10], [7, 13, -10]], material: orange}
      - {type: triangle, vertices: [[1, -1, -10], [-9, -12, -10], [8, -13, -10]], material: orange}
- <<: *eye-rays
  courses: [whitted]
  scene:
    camera: *from-origin
    objects: &far-balls
      - {type: sphere, center: [-2, 1, -6], material: orange}
      - {type: sphere, center: [2, 2, -9], material: orange}
      - {type: sphere, center: [1, -1, -6], material: orange}
- <<: *eye-rays
  courses: [uiuc-cs418]
  needs: [diffuse]
  scene:
    camera: *default
    objects: &balls
      - {type: sphere, center: [-2, 1, -4], material: orange}
      - {type: sphere, center: [3, 2, -6], material: orange}
      - {type: sphere, center: [1, -1, -3], material: orange}
- <<: *eye-rays
  courses: [brown-cs1230]
  scene:
    camera: &beside {position: [0.3, -0.15, 2], look_at: [0.3, -0.15, 0], fov: 42..48}
    objects: [*unit-sphere]

- &overflow
  name: overflow
  title: Light above 1 is stored as the brightest byte
  area: output
  needs: [eye-rays]
  hint: >-
    One channel is brighter than a byte can hold. Limit each channel by itself, before it becomes
    a byte: a byte that is given more than 255 starts again from 0.
  scene:
    camera: *from-origin
    materials: &too-bright {orange: {emission: [1.2..1.45, 0.3..0.7, 0.05..0.45]}}
    objects: *corners
- <<: *overflow
  courses: [brown-cs1230]
  scene: {camera: *beside, materials: *too-bright, objects: [*unit-sphere]}
- <<: *overflow
  courses: [whitted]
  scene: {camera: *from-origin, materials: *too-bright, objects: *far-balls}
- <<: *overflow
  courses: [uiuc-cs418]
  scene: {camera: *default, materials: *too-bright, objects: *balls}

- name: dark-colors
  title: Very dark colours follow the straight part of the sRGB curve
  area: output
  courses: [uiuc-cs418]
  needs: [eye-rays]
  hint: >-
    The sRGB curve is not one power. It is a straight line near black, and a shifted power above
    that.
  scene:
    camera: *default
    materials: {orange: {emission: [0.1..0.9, 0.01..0.09, 0.001..0.003]}}
    objects: *balls

- name: srgb
  title: The sRGB curve is applied when the scene asks for it
  area: output
  courses: [whitted]
  needs: [eye-rays]
  hint: >-
    The curve comes after the limit to 1, and before the byte. It is a straight line near black,
    and a shifted power above that.
  scene:
    image: {encoding: srgb}
    camera: *from-origin
    materials: {orange: {emission: [0.3..0.9, 0.02..0.2, 0.001..0.003]}}
    objects: *far-balls

- name: exposure
  title: Exposure compresses bright light before it is stored
  area: output
  courses: [uiuc-cs418]
  needs: [overflow]
  hint: >-
    Exposure acts on the linear light, while that may still be above 1. The limit to 1 and the
    sRGB curve come after it.
  scene:
    image: {tone_map: exponential, exposure: -1}
    camera: *default
    materials: {orange: {emission: [2.0..4.0, 0.6..1.0, 0.1..0.4]}}
    objects: *balls

- &sphere
  name: sphere
  title: A sphere has its own centre and radius
  area: geometry
  needs: [eye-rays]
  hint: >-
    Put the ray into the sphere's equation, and solve the quadratic. The radius is squared, the
    ray's origin is measured from the centre, and the first coefficient is 1 only if the direction
    has length 1.
  scene:
    camera: *from-origin
    objects:
      - {type: sphere, center: [-4, 2, -14], radius: 2, material: orange}
      - {type: sphere, center: [2, -1, -13..-12], radius: 3, material: orange}
- <<: *sphere
  courses: [uiuc-cs418]
  title: A sphere has its own centre and radius, and its normals point from the centre
  hint: >-
    Put the ray into the sphere's equation, and take the nearer root of the quadratic. The normal
    runs from the centre to the hit, and must be brought to length 1.
  scene:
    camera: *default
    objects:
      - {type: sphere, center: [-4, 2, -8], radius: 2, material: orange}
      - {type: sphere, center: [2, -1, -8..-7], radius: 3, material: orange}

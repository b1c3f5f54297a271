- name: eye
  title: The eye stands away from the origin
  area: camera
  needs: [sphere]
  hint: >-
    Every eye ray starts at the eye. The direction of view runs from the eye to the point that it
    looks at, so that point is not itself a direction.
  scene:
    camera: {position: [1, 1, 11], look_at: [1, 1, 2], fov: 42..48}
    objects: &markers
      - {type: sphere, center: [-2, 2, 0], radius: 1, material: orange}
      - {type: sphere, center: [2, 1, 0], radius: 2, material: blue}
      - {type: sphere, center: [-1, -2, 0], radius: 1, material: green}

- name: aspect-ratio
  title: Pixels stay square in a tall picture
  area: camera
  needs: [eye]
  hint: >-
    The view is as much wider than it is high as the picture is. Take that ratio from the scene,
    and not by dividing whole numbers. It scales a length on the image plane, and not an angle.
  scene:
    image: {width: 64, height: 80}
    camera: {position: [0, 0, 14], look_at: [0, 0, 0], fov: 42..48}
    objects: *markers

- name: field-of-view
  title: A wide field of view takes in more of the scene
  area: camera
  needs: [eye]
  hint: >-
    At a distance of 1 from the eye, the picture reaches the tangent of half the angle on each side
    of its centre. Where a scene gives a forward vector in place of an angle, its length is the zoom.
  scene:
    camera: {position: [0, 0, 5], look_at: [0, 0, 0], fov: 85..95}
    objects: *markers

- name: look-at
  title: The camera turns to look at a point
  area: camera
  needs: [eye]
  hint: >-
    Build three axes for the camera from its direction of view and its up vector, and mix each
    ray from them. The order in a cross product decides which side is the right.
  scene:
    camera: {position: [6..7, 1, 9], look_at: [1, 1, -1], fov: 42..48}
    objects: *markers

- name: slanted-up
  title: The up vector is slanted, and not at right angles to the view
  area: camera
  needs: [look-at]
  hint: >-
    The scene's up vector only says roughly where up is. The camera's own three axes must be at
    right angles to each other, and its right and up must have length 1.
  scene:
    camera: {position: [2, 6, 9], look_at: [0, 1, 0], up: [1, 2, 0], fov: 42..48}
    objects: *markers

- &still-life
  name: still-life
  title: Shapes, lights and shadows work together
  area: shadows
  courses: [ucsd-cse167, brown-cs1230]
  needs: all
  hint: >-
    Each feature has passed alone, so look for something that one leaves behind for another: a
    variable that is not reset between lights or objects, or a vector that is changed in place.
  scene:
    camera: &view {position: [3, 8, 10], look_at: [0, 1, 0], fov: 36..42}
    lights: &lights
      - {type: point, position: [-6, 9, 8], color: [0.6, 0.5, 0.4]}
      - {type: directional, direction: [-2, -3, -2], color: [0.25, 0.3, 0.4]}
    objects:
      - &floor {type: plane, normal: [0, 1, 0], material: {ambient: 0.08, diffuse: 0.6..0.8}}
      - &large {type: sphere, center: [-2, 2, -1], radius: 2, material: matte}
      - &small {type: sphere, center: [1, 1, 3], radius: 1, material: matte-blue}
      - &tall
        type: sphere
        material: {ambient: [0.02, 0.1, 0.02], diffuse: [0.3, 0.6..0.8, 0.3]}
        transform: [{scale: [1, 2, 1]}, {rotate_z: -30..-20}, {translate: [3, 2, -1]}]
- <<: *still-life
  courses: [uiuc-cs418]
  scene:
    camera: *view
    lights: *lights
    objects:
      - *floor
      - *large
      - *small
      - &sail {type: triangle, vertices: [[2, 0, -2], [5, 0, -1], [3, 4, -2]], material: green}

- &shiny
  name: shiny-still-life
  title: Shapes, lights, shadows and mirrors work together
  area: bounces
  needs: all
  hint: >-
    What a bounced ray meets must be shaded by the same code as what an eye ray meets: with its
    transform, its shadows and its own reflections.
  scene:
    camera: *view
    render: {max_depth: 4}
    lights: *lights
    objects:
      - &polished
        <<: *floor
        material: {ambient: 0.05, diffuse: 0.3..0.4, reflectivity: 0.3, shininess: 41}
      - &chrome
        <<: *large
        material: {diffuse: [0.3..0.4, 0.15, 0.05], specular: 0.4, reflectivity: 0.4, shininess: 41}
      - *small
      - *tall
- <<: *shiny
  courses: [uiuc-cs418]
  scene:
    camera: *view
    render: {max_depth: 4}
    lights: *lights
    objects:
      - *polished
      - *chrome
      - {<<: *small, center: [1, 2, 3], material: {diffuse: 0.1, transparency: 0.8, ior: 1.3..1.5}}
      - *sail

# Where a course's textures are images, a checker becomes one, with a mark in each corner.
- &sphere
  name: sphere-texture
  title: A texture wraps around a sphere
  area: textures
  courses: [brown-cs1230, uiuc-cs418]
  needs: [sphere, sphere-normal, light-color, slanted-up]
  hint: >-
    The longitude gives u, and the latitude gives v. Check where u starts, which way it runs, and
    whether v counts from the image's top row or its bottom one.
  scene:
    camera: &above {position: [-1.2, 1.3, 1.9], look_at: [0, 0, 0], fov: 42..48}
    lights: &light [{type: point, position: [-5, 6, 9], color: [0.7..1.0, 0.7..1.0, 0.7..1.0]}]
    objects:
      - type: sphere
        radius: 0.9
        material:
          diffuse: 1
          pattern: &marked {type: checker, colors: [[0.6..0.8, 0.6..0.8, 0.5..0.7], [0.9, 0.5, 0.1]]}

- name: triangle-texture
  title: A triangle blends the texture coordinates of its corners
  area: textures
  courses: [uiuc-cs418]
  needs: [sphere-texture, triangle-normal]
  hint: >-
    Each corner's coordinates are weighted by the hit's barycentric coordinate for that corner. A
    corner keeps the coordinates that were in force at its own line.
  scene:
    objects:
      - type: triangle
        vertices: [[-5, -3, 0], [5, -3, 0], [-4, 4, 0]]
        uvs: [[0.02, 0.03], [1.3, 0.04], [0.05, 1.4]]
        material: {diffuse: 1, pattern: *marked}

- name: cube-texture
  title: Each face of a cube shows the texture upright
  area: textures
  courses: [brown-cs1230]
  needs: [sphere-texture, cube-normal]
  hint: >-
    Two of the hit's coordinates, in the cube's own space, give u and v. Seen from outside, u runs
    to the right on every face, so its sign differs between opposite faces.
  scene:
    camera: *above
    lights: *light
    objects:
      - &cube
        type: box
        min: [-0.5, -0.5, -0.5]
        max: [0.5, 0.5, 0.5]
        material: &textured {diffuse: 1, pattern: *marked}

- name: cube-back-texture
  title: The other three faces of a cube show the texture upright too
  area: textures
  courses: [brown-cs1230]
  needs: [cube-texture]
  hint: Opposite faces are seen from opposite sides, so one of their coordinates changes its sign.
  scene:
    camera: {position: [1.2, -1.3, -1.9], look_at: [0, 0, 0], fov: 42..48}
    lights: [{type: point, position: [5, -6, -9], color: [0.7..1.0, 0.7..1.0, 0.7..1.0]}]
    objects: [*cube]

- name: round-textures
  title: A texture wraps around a cylinder and a cone, and lies flat on a cap
  area: textures
  courses: [brown-cs1230]
  needs: [sphere-texture, cylinder-normal, cone-normal]
  hint: >-
    On the side, u is the longitude as on a sphere, and v is the height. A cap is mapped as a
    cube's top or bottom is. Both use the hit in the shape's own space.
  scene:
    camera: {position: [0.3, 1.4, 2.4], look_at: [0, 0, 0], fov: 42..48}
    lights: [{type: point, position: [1, 5, 9], color: [0.7..1.0, 0.7..1.0, 0.7..1.0]}]
    objects:
      - type: cylinder
        base: [-0.6, -0.5, 0]
        top: [-0.6, 0.5, 0]
        radius: 0.5
        material: &twice {diffuse: 1, pattern: {<<: *marked, repeat: [2, 1]}}
      - {type: cone, base: [0.7, -0.5, 0], top: [0.7, 0.5, 0], radius: 0.5, material: *twice}

- name: texture-blend
  title: A texture is blended with the diffuse colour, and leaves the ambient term alone
  area: textures
  courses: [brown-cs1230]
  needs: [cube-texture, ambient]
  hint: >-
    The blend mixes the texel with the diffuse colour, after that colour has been multiplied by
    the scene's diffuse coefficient. The coefficient does not touch the texel.
  scene:
    camera: *above
    lights: *light
    objects:
      - <<: *cube
        material:
          ambient: [0.05, 0.1, 0.2]
          pattern: {type: blend, colors: [[0.1, 0.3, 0.45], *marked], share: 0.3..0.4}

- name: checker
  title: A checker fills a shape's own space with cubes of two colours
  area: textures
  courses: [whitted]
  needs: [normal-rotated, normal-moved, transform-order, slanted-up]
  hint: >-
    Take the point into the shape's own space first. The floor of a negative number lies further
    from 0, where a cast to a whole number goes towards it.
  scene:
    camera: {position: [2, 3, 10], look_at: [0, 0, 0], fov: 42..48}
    lights: [{type: point, position: [2, 3, 11]}]
    objects:
      - type: sphere
        radius: 3
        transform: [{rotate_z: 20..30}, {translate: [1, 0, 0]}]
        material:
          diffuse: 0.9
          pattern:
            type: checker
            colors: [[0.8..1.0, 0.5..0.7, 0.2..0.4], [0.1..0.3, 0.3..0.5, 0.7..0.9]]
            transform: [{scale: 2}]

- name: ambient
  title: The ambient term lights a surface that no light reaches
  area: shading
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [eye]
  hint: >-
    The ambient term depends on no light's direction or colour. It is added to whatever the
    surface gives off by itself.
  scene:
    ambient: [0.7, 0.8, 0.9]
    objects:
      - {type: sphere, center: [-3, 1, 0], radius: 2, material: {ambient: [0.6..0.9, 0.3..0.5, 0.1]}}
      - type: sphere
        center: [2, -1, 0]
        radius: 2
        material: {ambient: [0.1, 0.2..0.3, 0.3..0.5], emission: [0.1, 0.3, 0.2..0.4]}

- name: ambient-once
  title: The ambient term is added once, however many lights there are
  area: shading
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [ambient, several-lights]
  hint: Only the terms that depend on a light belong inside the loop over the lights.
  scene:
    lights:
      - {type: point, position: [-3, 1, 2], color: [0.5, 0.3, 0.1]}
      - {type: point, position: [3, -1, 2], color: [0.1, 0.3, 0.5]}
    objects:
      - type: plane
        normal: [0, 0, 1]
        material: {ambient: [0.1..0.2, 0.1..0.2, 0.1..0.2], emission: 0.08, diffuse: 0.6..0.8}

- &behind
  name: light-behind
  title: A light behind a surface adds nothing, and takes nothing away
  area: shading
  courses: [ucsd-cse167, whitted]
  needs: [ambient, point-light]
  hint: >-
    N·L is negative where a surface faces away from the light. That counts as no light: neither as
    negative light, nor as its absolute value.
  scene:
    lights: [{type: point, position: [2, 1, -4]}]
    objects:
      - type: plane
        normal: [0, 0, 1]
        material: {ambient: [0.45..0.65, 0.35..0.55, 0.3..0.5], diffuse: 0.3}
- <<: *behind
  courses: [uiuc-cs418]
  needs: [several-lights]
  scene:
    lights:
      - {type: point, position: [1, 1, 4], color: 0.6}
      - {type: point, position: [2, 1, -4], color: 0.35}
    objects: [{type: plane, normal: [0, 0, 1], material: matte}]

# The light is near the eye, so the highlight has faded long before the terminator.
- name: highlight
  title: A shiny surface shows a highlight, in the light's colour and not its own
  area: shading
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [sphere-normal, point-light]
  hint: >-
    Check whether the course compares N with the half vector, or V with the mirrored L. V points
    back along the ray, and every vector has length 1. The diffuse colour plays no part.
  scene:
    camera: &close {position: [0, 0, 3], look_at: [0, 0, 0], fov: 42..48}
    lights: [{type: point, position: [2, 2, 6]}]
    objects:
      - type: sphere
        material: {diffuse: [0.3..0.45, 0.1..0.25, 0.05..0.15], specular: 0.4..0.5, shininess: 15}

- name: highlight-color
  title: A highlight takes the colour of the specular term, and of the light as it arrives
  area: shading
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [highlight, attenuation, look-at]
  hint: >-
    The light's colour and its attenuation multiply the highlight, just as they do the diffuse
    term. V is another vector at each point of the wall.
  scene:
    camera: {position: [5, 1, 8], look_at: [0, 1, 0], fov: 42..48}
    lights:
      - type: point
        position: [-3, 2, 4]
        color: [1, 0.7..0.9, 0.5..0.7]
        attenuation: {constant: 1, linear: 0.05, quadratic: 0.01}
    objects:
      - type: plane
        normal: [0, 0, 1]
        material: {diffuse: 0.2, specular: [0.5..0.7, 0.8..0.95, 0.8..0.95], shininess: 15}

- &shininess
  name: shininess
  title: Each object keeps its own shininess
  area: shading
  courses: [brown-cs1230, whitted]
  needs: [highlight]
  hint: >-
    The exponent belongs to the material, as the colours do. Store it with each object when that
    object is read.
  scene:
    lights: [{type: point, position: [0, 3, 9]}]
    objects:
      - type: sphere
        center: [-3, 0, 0]
        radius: 2
        material: &broad {diffuse: [0.2..0.35, 0.1..0.2, 0.1], specular: 0.5..0.6, shininess: 7}
      - type: sphere
        center: [2, 0, 0]
        radius: 2
        material: &tight {diffuse: [0.1, 0.1..0.2, 0.2..0.35], specular: 0.5..0.6, shininess: 61}
# The course's shiny surfaces are mirrors too, so these lie in one plane and cannot see each other.
- <<: *shininess
  courses: [ucsd-cse167]
  scene:
    lights: [{type: point, position: [2, 0, 3]}]
    objects:
      - {type: triangle, vertices: [[-9, -9, 0], [0, -7, 0], [-1, 20, 0]], material: *broad}
      - {type: triangle, vertices: [[1, -9, 0], [9, -7, 0], [0, 20, 0]], material: *tight}

- name: negative-highlight
  title: A highlight ends where the mirrored light turns away from the eye
  area: shading
  courses: [brown-cs1230, whitted]
  needs: [highlight]
  hint: >-
    Hold R·V to at least 0 before you raise it to a power. An even power makes a negative number
    positive again.
  scene:
    camera: *close
    lights: [{type: point, position: [1, 1, 6]}]
    objects:
      - type: sphere
        material: {diffuse: [0.3..0.45, 0.1..0.25, 0.05..0.15], specular: 0.4..0.5, shininess: 2}

- &terminator
  name: terminator
  title: A highlight does not reach the side that faces away from the light
  area: shading
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [highlight, ambient]
  hint: >-
    Where N·L is negative the light does not arrive, so it gives no highlight either. The
    highlight's own cosine can still be positive there.
  scene:
    camera: *close
    lights: [{type: point, position: [9, 3, -2]}]
    objects:
      - type: sphere
        material:
          ambient: [0.1..0.25, 0.1..0.25, 0.1..0.25]
          diffuse: 0.3
          specular: 0.4..0.5
          shininess: 1
# The course's formula leaves this to the shadow ray, and its shiny surfaces are mirrors too.
- <<: *terminator
  courses: [ucsd-cse167]
  needs: [shadow-terms, close-shadow, mirror]

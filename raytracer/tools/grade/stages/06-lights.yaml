- name: point-light
  title: A point light lies in another direction from each point of a wall
  area: lights
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [diffuse, triangle-normal, plane-normal, cube-normal]
  hint: >-
    L runs from the hit to the light's position, so it must be found again for each hit. The
    position alone is not a direction.
  scene:
    lights: [{type: point, position: [2..3, 1, 3]}]
    objects: &wall [{type: plane, normal: [0, 0, 1], material: matte-grey}]

- name: light-color
  title: A light has its own colour and strength
  area: lights
  needs: [diffuse, point-light, plane]
  hint: >-
    Multiply the light's colour by the surface's, channel by channel. A light may be stronger than
    1, so limit only the finished pixel.
  scene:
    lights: [{type: point, position: [-2, 1, 3], color: [0.3..0.5, 0.6..0.8, 1], intensity: 1.5}]
    objects: [{type: plane, normal: [0, 0, 1], material: {diffuse: [0.7..0.9, 0.5..0.7, 0.4..0.6]}}]

- &lights
  name: several-lights
  title: The light from several lights adds up
  area: lights
  needs: [light-color]
  hint: >-
    Each light adds its share to one sum. Look for a sum that is replaced, a loop that ends early,
    or a list that keeps only one light.
  scene:
    lights:
      - {type: point, position: [-3, 1, 2], color: [0.5..0.7, 0.1, 0.1]}
      - {type: point, position: [3, 2, 2], color: [0.1, 0.5..0.7, 0.1]}
      - {type: point, position: [0, -2, 2], color: [0.1, 0.1, 0.5..0.7]}
    objects: *wall
# The course's suns would light a wall evenly. They lie so that each one reaches both triangles.
- <<: *lights
  courses: [uiuc-cs418]
  needs: [light-color, triangle-normal]
  scene:
    lights:
      - {type: point, position: [-3, 1, 3], color: [0.5..0.7, 0.1, 0.1]}
      - {type: point, position: [3, 2, 4], color: [0.1, 0.5..0.7, 0.1]}
      - {type: point, position: [0, -2, 2], color: [0.1, 0.1, 0.5..0.7]}
    objects:
      - {type: triangle, vertices: [[-5, -2, -2], [-1, -1, 0], [-2, 3, -1]], material: matte-grey}
      - {type: triangle, vertices: [[1, -3, 0], [5, -1, -3], [1, 3, -1]], material: matte-grey}

- &directional
  name: directional-light
  title: A directional light shines the same way everywhere
  area: lights
  needs: [diffuse, eye]
  hint: >-
    Check whether the scene gives the way that the light travels, or the way to the light. That
    vector may have any length, and it does not depend on the hit.
  scene:
    camera: {position: [0, 0, 3], look_at: [0, 0, 0], fov: 42..48}
    lights: [{type: directional, direction: [-2, -1, -3..-2]}]
    objects: [{type: sphere, material: matte}]
- <<: *directional
  courses: [brown-cs1230]
  needs: [sphere-normal]

- &attenuation
  name: attenuation
  title: A point light fades with distance
  area: lights
  courses: [ucsd-cse167, brown-cs1230, whitted]
  needs: [light-color]
  hint: >-
    Divide the light by the constant, plus the linear coefficient times the distance, plus the
    quadratic one times its square. Measure the distance before you bring L to length 1.
  scene:
    lights:
      - type: point
        position: [-2, 1, 3]
        attenuation: &fading {constant: 0.4..0.5, linear: 0.12..0.16, quadratic: 0.04..0.06}
    objects: *wall
- <<: *attenuation
  courses: [uiuc-cs418]
  title: A bulb has a position, and fades with the square of the distance
  hint: >-
    L runs from the hit to the bulb, so it must be found again for each hit. Measure the distance
    before you bring L to length 1.
  scene:
    lights: [{type: point, position: [-2, 1, 3], intensity: 7..9, attenuation: inverse-square}]
    objects: *wall

- name: attenuation-limit
  title: Attenuation never makes a light brighter
  area: lights
  courses: [brown-cs1230]
  needs: [attenuation]
  hint: Close to the light, the divisor is less than 1. The course holds the factor to at most 1.
  scene:
    lights:
      - type: point
        position: [1, 1, 2]
        color: 0.5..0.7
        attenuation: {constant: 0.1, linear: 0.05, quadratic: 0.04}
    objects: *wall

- name: directional-unfaded
  title: A directional light does not fade, although the point light before it does
  area: lights
  courses: [ucsd-cse167]
  needs: [attenuation, directional-light, several-lights]
  hint: >-
    A directional light has no distance, so no part of the attenuation applies to it. Nothing that
    was worked out for one light may be left over for the next.
  scene:
    lights:
      - type: point
        position: [-2, 1, 3]
        color: [1, 0.5, 0.2]
        attenuation: {constant: 2, linear: 0.1, quadratic: 0.05}
      - {type: directional, direction: [-2, -1, -3], color: [0.2, 0.4..0.6, 0.7..0.9]}
    objects: *wall

- name: negative-light
  title: A light with a negative colour takes light away
  area: lights
  courses: [uiuc-cs418]
  needs: [attenuation, several-lights, overflow]
  hint: >-
    Add every light's share as it is, whatever its sign. Only the finished pixel is held between
    0 and 1.
  scene:
    lights:
      - {type: point, position: [0, 0, 1], color: 0.5..0.7}
      - type: point
        position: [1, 1, 2]
        intensity: 3..4
        negative_color: true
        attenuation: inverse-square
    objects: *wall

- name: spot-light
  title: A spot light shines only inside its cone
  area: lights
  courses: [brown-cs1230, whitted]
  needs: [point-light]
  hint: >-
    Compare the angle between the spot's axis and the way from the light to the hit with the
    scene's angle, which is measured from the axis to the edge.
  scene:
    lights:
      - &spot
        type: spot
        position: [-2, 1, 6]
        direction: [1, -0.5, -3]
        cutoff: 20..26
        penumbra: 1
        exponent: 0
    objects: *wall

- name: spot-penumbra
  title: A spot light fades smoothly towards the edge of its cone
  area: lights
  courses: [brown-cs1230]
  needs: [spot-light]
  hint: >-
    The penumbra lies inside the outer angle. The course's cubic runs over the angle itself, and not
    over its cosine.
  scene:
    lights: [{<<: *spot, cutoff: 30..35, penumbra: 20..25}]
    objects: *wall

- name: spot-exponent
  title: A spot light dims away from its axis
  area: lights
  courses: [whitted]
  needs: [spot-light]
  hint: The light is multiplied by a power of the cosine of the angle from the spot's axis.
  scene:
    lights: [{<<: *spot, cutoff: 30..35, exponent: 8..12}]
    objects: *wall

# Mirror, glass and a smooth knot of 76,800 triangles, under coloured and spot lights.
image: {width: 1200, height: 675, samples: 9}
render: {max_depth: 8}
camera: {position: [0, 3.1, 10.5], look_at: [0, 1.2, 0], fov: 27}
background: [0.004, 0.005, 0.011]
ambient: [0.5, 0.6, 1]
depth_cue: {near: 11, far: 26, color: [0.004, 0.005, 0.011], curve: smooth}

materials:
  floor:
    pattern: {type: checker, colors: [0.42, 0.05], transform: [{rotate_y: 38}]}
    ambient: 0.03
    specular: 0.1
    shininess: 60
    reflectivity: 0.1
  sky:
    model: unlit
    pattern:
      type: gradient
      colors: [[0.01, 0.015, 0.04], [0.16, 0.24, 0.46]]
      transform: [{scale: 42}, {rotate_z: 90}, {translate: [0, -1, 0]}]
  gold:
    color: [1, 0.52, 0.08]
    diffuse: 0.4
    specular: [1, 0.85, 0.55]
    shininess: 70
    reflectivity: [0.75, 0.48, 0.14]
  lacquer: {specular: 0.9, shininess: 220, reflectivity: 1, fresnel: true}

lights:
  - {type: spot, name: key, position: [-4.5, 9, 7], look_at: [0, 0.6, 0], cutoff: 50, exponent: 14, color: [1, 0.92, 0.8], intensity: 1.15}
  - {type: point, name: blue, position: [-6.5, 3.2, -1.5], color: [0.1, 0.45, 1], intensity: 26, attenuation: inverse-square}
  - {type: point, name: rose, position: [6.5, 3.2, -1], color: [1, 0.14, 0.3], intensity: 24, attenuation: inverse-square}
  - {type: point, name: fill, position: [4, 3, 9], intensity: 0.1, casts_shadow: false}

objects:
  - {type: plane, material: floor}
  # The depth cue hides the sky from the eye, so it shows only in reflections.
  - {type: sphere, name: sky, radius: 40, material: sky, casts_shadow: false}
  - type: torus
    name: knot
    knot: [2, 3]
    major_radius: 1.02
    minor_radius: 0.3
    segments: [800, 48]
    material: gold
    transform: [{rotate_x: 90}, {rotate_y: -14}, {translate: [-0.1, 1.47, -0.4]}]
  - {type: sphere, name: mirror, center: [-3.1, 1.15, -0.3], radius: 1.15, material: mirror}
  - {type: sphere, name: glass, center: [2.55, 0.95, 1.4], radius: 0.95, material: glass}
  - {type: sphere, center: [-1.55, 0.42, 2.5], radius: 0.42, material: {extends: lacquer, color: [0.75, 0.02, 0.03]}}
  - {type: sphere, center: [0.75, 0.28, 2.6], radius: 0.28, material: {extends: lacquer, color: [0.02, 0.5, 0.36]}}
  - {type: sphere, center: [3.7, 0.7, -2], radius: 0.7, material: {extends: lacquer, color: [0.08, 0.2, 0.85]}}

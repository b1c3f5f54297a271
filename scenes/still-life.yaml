# Glass, copper and a lamp, in the evening sun that falls through two arches.
image: {width: 960, height: 480, samples: 32, tone_map: aces, exposure: 0.3}
# The clamp keeps the sun's glints from becoming fireflies in the blurred surfaces.
render: {model: lambert, max_depth: 6, min_weight: 0.03, clamp_bounces: true}
camera: {position: [0.35, 2.4, 12.5], look_at: [0.35, 1.25, 0], fov: 23}
background: {type: image, file: skies/evening.hdr}   # made by skies/make_sky.py
ambient: [0.8, 0.9, 1.15]   # stands for the light that bounces

lights:
  - {type: sky, samples: 1}
  # The globe is dim enough to keep its colour in the picture, so its light is made stronger.
  - {type: emission, samples: 1, intensity: 2.4, color: [1, 0.85, 0.6]}

materials:
  plaster: {color: [0.74, 0.72, 0.68]}
  copper: {color: [0.7, 0.3, 0.1], diffuse: 0.25, reflectivity: [0.95, 0.56, 0.34], blur: 0.055}
  teal: {extends: glass, transparency: 0.9, absorption: [1.4, 0.28, 0.17]}
  frosted: {extends: glass, ambient: 0.02, diffuse: 0.25, transparency: 0.62, blur: 0.05}
  globe: {color: 0, emission: [2.6, 1.4, 0.55]}
  sea:
    color: [0.01, 0.13, 0.24]
    reflectivity: [0.36, 0.46, 0.85]
    fresnel: true
    bump_map: {type: noise, octaves: 1, transform: [{scale: [1.3, 1, 1.1]}]}
    bump_height: 0.035

shapes:
  ball:   # used at two sizes: the thicker glass has the deeper colour
    type: group
    objects:
      - {type: sphere, center: [0, 1.05, 0], material: teal}
      - {type: torus, center: [0, 0.07, 0], major_radius: 0.45, minor_radius: 0.07, material: copper}

objects:
  - {type: plane, name: sea, point: [0, -2, 0], material: sea}
  - {type: box, name: floor, min: [-20, -2, -3.6], max: [20, 0, 20], material: plaster}
  - type: difference
    name: wall
    material: plaster
    objects:
      - {type: box, min: [-12, -0.5, -2.9], max: [9, 4.4, -2.5]}
      - {type: box, min: [-5, -1, -4], max: [-2, 2.2, -2]}
      - {type: cylinder, base: [-3.5, 2.2, -4], top: [-3.5, 2.2, -2], radius: 1.5}
      - {type: box, min: [-1.4, -1, -4], max: [1.6, 2.2, -2]}
      - {type: cylinder, base: [0.1, 2.2, -4], top: [0.1, 2.2, -2], radius: 1.5}
  - {type: instance, shape: ball, transform: [{scale: 0.95}, {translate: [-0.95, 0, 0.5]}]}
  - {type: instance, shape: ball, transform: [{scale: 0.36}, {translate: [-2.6, 0, -0.1]}]}
  - {type: cylinder, base: [0.85, 0.001, -0.3], top: [0.85, 1.35, -0.3], radius: 0.4, material: frosted}
  - {type: sphere, center: [2.55, 0.58, 0.6], radius: 0.58, material: copper}
  - {type: cone, base: [4.2, 0, -1.5], top: [4.2, 1.3, -1.5], radius: 0.42, top_radius: 0.1, material: copper}
  - {type: sphere, name: lamp, center: [4.2, 1.7, -1.5], radius: 0.5, material: globe}

# Gold, glass and hammered copper on a terrace in the sea, at sunset. The knot has 76,800 triangles.
image: {width: 1200, height: 675, samples: 6, tone_map: aces, exposure: -0.2}
render: {max_depth: 6, min_weight: 0.02, transparent_shadows: false}   # a full shadow seats the glass
camera: {position: [0, 2.4, 10.2], look_at: [0, 1.15, 0], fov: 33}
# The sky was computed for this scene, from a gradient, noise for clouds and two glows for the metals
# to mirror. It holds no photograph. Its program was not kept; any equirectangular picture will serve.
background: {type: image, file: sunset.png, intensity: 2.2}
ambient: [0.7, 1.1, 2.2]

materials:
  sea:
    color: [0, 0.12, 0.2]
    ambient: 0.1
    diffuse: 0.1
    specular: 0
    reflectivity: 0.85
    fresnel: true
    ior: 1.33
    bump_map: {type: noise, octaves: 1, transform: [{scale: [1.8, 1, 1.1]}]}
    bump_height: 0.05
  stone: {color: [0.72, 0.68, 0.62], ambient: 0.05, specular: 0}
  tiles:
    extends: stone
    pattern: {type: checker, colors: [0.85, [0.24, 0.3, 0.42]], transform: [{scale: 0.8}, {rotate_y: 38}, {translate: [0, 0.5, 0]}]}
  gold:
    color: [1, 0.42, 0.04]
    ambient: 0.02
    diffuse: 0.25
    specular: [2, 1.7, 1.1]
    shininess: 120
    reflectivity: [1, 0.58, 0.14]
  hammered:
    color: [0.9, 0.25, 0.12]
    diffuse: 0.2
    specular: [2, 1.4, 1.1]
    shininess: 120
    reflectivity: [0.85, 0.36, 0.24]
    bump_map: {type: noise, octaves: 1, transform: [{scale: 0.1}]}
    bump_height: 0.009
  glass: {extends: glass, model: phong}   # its values are Phong's, whatever the scene's model
  lacquer: {specular: 1.5, shininess: 220, reflectivity: 1, fresnel: true}

lights:
  - {type: area, name: key, position: [-9, 7, 1.5], u: [0.2, 0.3, 1.2], v: [0.7, 0.9, -0.3], u_steps: 3, v_steps: 3, color: [1, 0.7, 0.42], intensity: 1.4}
  - {type: point, name: blue, position: [-2.4, 1.3, 2.9], color: [0.02, 0.5, 1], intensity: 2.5, attenuation: inverse-square, casts_shadow: false}
  - {type: point, name: rose, position: [3.8, 1.6, 2.2], color: [1, 0.06, 0.25], intensity: 3, attenuation: inverse-square, casts_shadow: false}

objects:
  - {type: plane, name: sea, point: [0, -0.25, 0], material: sea}
  - {type: cylinder, name: terrace, base: [0, -1, 0], top: [0, 0, 0], radius: 3.7, material: tiles}
  - {type: cylinder, name: rim, base: [0, -1, 0], top: [0, -0.0002, 0], radius: 3.9, material: stone}
  - type: torus
    name: knot
    knot: [2, 3]
    major_radius: 1.02
    minor_radius: 0.3
    segments: [800, 48]
    material: gold
    transform: [{rotate_x: 90}, {rotate_y: -14}, {scale: 1.15}, {translate: [-0.15, 1.66, 0]}]
  - {type: sphere, name: copper, center: [-2.8, 0.8, 0.8], radius: 0.8, material: hammered}
  - {type: sphere, name: glass, center: [2.45, 0.8, 1.6], radius: 0.8, material: glass}
  - {type: sphere, center: [-1.2, 0.36, 2.6], radius: 0.36, material: {extends: lacquer, color: [0.02, 0.13, 0.8]}}
  - {type: sphere, center: [0.7, 0.24, 2.9], radius: 0.24, material: {extends: lacquer, color: [0.8, 0.015, 0.03]}}

# Maps that vary a material, under a sky. From the left: a cut-out, partial opacity, bumps,
# a glowing pattern, and marble made of perturbed stripes. The floor's squares are patterns too.
image: {width: 800, height: 320, samples: 9}
camera: {position: [0, 2.4, 13], look_at: [0, 1.25, 0], fov: 21}
background: {type: gradient, zenith: [0.05, 0.15, 0.55], horizon: [0.65, 0.78, 0.95]}
depth_cue: {near: 14, far: 50, color: [0.65, 0.78, 0.95], curve: smooth}
ambient: 3
lights:
  - {type: directional, direction: [0.45, -1, -0.35], color: [1, 0.96, 0.88]}
objects:
  - type: plane
    material:
      diffuse: 0.7
      specular: 0
      pattern:
        type: checker
        transform: [{scale: 2}]
        colors:
          - "#d9d4c8"
          - {type: noise, colors: ["#8f969e", "#c3c6c9"], transform: [{scale: 0.15}], octaves: 4}
  - type: sphere
    center: [-4.6, 1, 0]
    material:
      color: "#e8590c"
      opacity_map: {type: checker, mapping: spherical, repeat: [12, 6]}
      cutout: 0.5
  - {type: sphere, center: [-2.3, 1, 0], material: {color: "#1c7ed6", opacity: 0.35}}
  - type: sphere
    center: [0, 1, 0]
    material:
      extends: gold
      bump_map: {type: noise, octaves: 1, transform: [{scale: 0.22}]}
      bump_height: 0.06
  - type: sphere
    center: [2.3, 1, 0]
    material:
      color: "#2b2b30"
      emission: [1.6, 0.35, 0.03]
      emission_map: {type: stripe, perturb: 1.6, perturb_size: 2, transform: [{scale: 0.22}]}
  - type: sphere
    center: [4.6, 1, 0]
    material:
      extends: porcelain
      pattern:
        type: gradient
        colors: [white, "#2f6f5a"]
        perturb: 0.9
        transform: [{scale: 0.55}, {rotate_z: 35}]

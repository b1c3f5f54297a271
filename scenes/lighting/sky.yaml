# The background is the only light: a sun, and the blue sky that fills its shadows.
image: {width: 300, height: 220}
camera: {position: [0, 2.6, 8], look_at: [0, 0.85, 0], fov: 24}
background: {type: image, file: ../skies/afternoon.hdr}
ambient: 0
materials:
  ball: {color: [0.7, 0.12, 0.05], diffuse: 0.9, specular: 0.3, shininess: 60}
lights:
  - {type: sky}
objects:
  - {type: plane, name: floor, material: {model: lambert, color: 0.5, diffuse: 1}}
  - {type: sphere, center: [0, 1, 0], material: ball}

# The background is the only light: a sun, and the blue sky that fills its shadows.
image: {width: 400, height: 240, samples: 9}
camera: {position: [0, 1.7, 8], look_at: [0.2, 0.95, 0], fov: 22}
background: {type: image, file: ../skies/afternoon.hdr}
ambient: 0
materials:
  ball: {color: [0.55, 0.06, 0.03], diffuse: 0.9, specular: 0.2, shininess: 150}
lights:
  - {type: sky, samples: 6}
objects:
  - {type: plane, name: floor, material: {model: lambert, color: 0.5, diffuse: 1}}
  - {type: sphere, center: [0, 1, 0], material: ball}

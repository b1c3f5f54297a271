# A textbook's exercise, which docs/explaining.md works by hand: the light at the point (0, 3, 4).
image: {width: 320, height: 240, encoding: linear}
camera: {position: [0, 3, 24], look_at: [0, 0, 0], fov: 30}
ambient: 0.5
lights:
  - type: point
    position: [0, 13, 4]
    intensity: 4
    attenuation: {constant: 1, linear: 0.2, quadratic: 0.02}
objects:
  - type: sphere
    radius: 5
    material: {color: [1, 0.5, 0.25], ambient: 0.2, diffuse: 0.75, specular: 0.5, shininess: 10}

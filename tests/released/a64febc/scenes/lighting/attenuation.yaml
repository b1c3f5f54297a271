# A light fades with distance. Try none, inverse-square, {linear: 0.5} or {range: 7}.
include: _studio.yaml
camera: {position: [-0.3, 3.2, 10.5], look_at: [-0.2, 0.5, 0]}
shapes:
  ball: {type: sphere, center: [0, 0.45, 0], radius: 0.45, material: {color: 0.85}}
lights:
  - type: point
    position: [-3.6, 1.3, 1.3]
    color: [1, 0.8, 0.55]
    intensity: 1.6
    attenuation: {constant: 1, linear: 0.1, quadratic: 0.1}
objects:
  - {type: instance, shape: ball, transform: [{translate: [-2.4, 0, -0.6]}]}
  - {type: instance, shape: ball, transform: [{translate: [-0.9, 0, -0.3]}]}
  - {type: instance, shape: ball, transform: [{translate: [0.5, 0, 0.2]}]}
  - {type: instance, shape: ball, transform: [{translate: [1.9, 0, 0.8]}]}
  - {type: instance, shape: ball, transform: [{translate: [3.1, 0, 1.5]}]}
  # The lamp itself: it glows, and lets its own light out.
  - {type: sphere, center: [-3.6, 1.3, 1.3], radius: 0.08, casts_shadow: false, material: {emission: [1, 0.9, 0.7]}}

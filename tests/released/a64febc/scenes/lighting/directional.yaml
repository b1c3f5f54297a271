# The sun: parallel rays give parallel shadows, and do not fade. The sky adds blue ambient light.
include: _studio.yaml
ambient: 0
lights:
  - {type: directional, name: sun, direction: [1, -0.55, 0.5], color: [1, 0.8, 0.55], intensity: 1.6}
  - {type: directional, name: sky, direction: [0, -1, -1], color: [0.3, 0.5, 1], ambient: 1, diffuse: 0.15, specular: 0, casts_shadow: false}
shapes:
  post: {type: cylinder, top: [0, 1.8, 0], radius: 0.25, material: {color: 0.85}}
objects:
  - {type: instance, shape: post, transform: [{translate: [-3.2, 0, 0.5]}]}
  - {type: instance, shape: post, transform: [{translate: [-1.4, 0, -0.5]}]}
  - {type: instance, shape: post, transform: [{translate: [0.4, 0, -1.5]}]}
  - {type: instance, shape: post, transform: [{translate: [2.2, 0, -2.5]}]}

# The depth cue fades what is far away towards a colour.
image: {width: 640, height: 360}
camera: {position: [3, 2.2, 6], look_at: [0.3, 0.6, -4], fov: 32}
background: [0.5, 0.58, 0.7]
depth_cue: {near: 5, far: 26, far_scale: 0, color: [0.5, 0.58, 0.7]}
materials:
  red: {color: [0.75, 0.06, 0.04]}
lights:
  - {type: directional, direction: [-0.6, -1, -0.7]}
shapes:
  pair:
    type: group
    material: red
    objects:
      - {type: sphere, center: [-1.2, 0.7, 0], radius: 0.7}
      - {type: sphere, center: [2.6, 0.7, 0], radius: 0.7}
objects:
  - {type: plane, material: {color: 0.25, specular: 0}}
  - {type: instance, shape: pair}
  - {type: instance, shape: pair, transform: [{translate: [0, 0, -4]}]}
  - {type: instance, shape: pair, transform: [{translate: [0, 0, -8]}]}
  - {type: instance, shape: pair, transform: [{translate: [0, 0, -12]}]}
  - {type: instance, shape: pair, transform: [{translate: [0, 0, -16]}]}

# An orthographic camera: parallel lines stay parallel, and far things are no smaller.
include: _studio.yaml
camera: {position: [6, 6, 6], look_at: [0, 0.4, 0], projection: orthographic, height: 4.6}
depth_cue: null
lights:
  - {type: directional, direction: [0.5, -1, -0.75]}
  - {type: directional, direction: [-1, 0, 0], intensity: 0.2, casts_shadow: false}
objects:
  - type: group
    material: {color: [0.15, 0.4, 0.8], specular: 0}
    objects:
      - {type: box, min: [-2, 0, -1], max: [-1, 1.6, 1]}
      - {type: box, min: [-1, 0, -1], max: [0, 1.2, 1]}
      - {type: box, min: [0, 0, -1], max: [1, 0.8, 1]}
      - {type: box, min: [1, 0, -1], max: [2, 0.4, 1]}

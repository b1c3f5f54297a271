# A glowing ball is the only light. The floor below it has kd·E·(r/h)² = 0.5 · 8 · (0.5/2)² = 0.25.
image: {width: 400, height: 260, samples: 9}
camera: {position: [0, 3.2, 10], look_at: [0, 1.15, 0], fov: 23}
ambient: 0
lights:
  - {type: emission}
objects:
  - {type: sphere, name: lamp, center: [0, 2, 0], radius: 0.5, material: {color: 0, specular: 0, emission: 8}}
  - {type: plane, name: floor, material: {color: 0.5, diffuse: 1, specular: 0}}
  - {type: sphere, center: [-1.7, 0.55, -0.5], radius: 0.55, material: {color: [0.9, 0.2, 0.05], diffuse: 1}}
  - type: box
    material: {color: [0.1, 0.4, 0.9], diffuse: 1}
    transform: [{scale: 0.42}, {rotate_y: 35}, {translate: [1.7, 0.42, -0.5]}]

# The union, intersection and difference of a box and a ball. Each face keeps its own material.
include: _studio.yaml
lights:
  - {type: point, position: [-3, 7, 9]}
shapes:
  box: {type: box, material: {color: [0.8, 0.12, 0.06]}}
  ball: {type: sphere, radius: 1.32, material: {color: [0.95, 0.7, 0.2]}}
objects:
  - type: union
    objects: &both [{type: instance, shape: box}, {type: instance, shape: ball}]
    transform: [{scale: 0.72}, {rotate_y: 45}, {translate: [-2.7, 0.95, 0]}]
  - type: intersection
    objects: *both
    transform: [{scale: 0.72}, {rotate_y: 30}, {translate: [0, 0.72, 0]}]
  - type: difference
    objects: *both
    transform: [{scale: 0.72}, {rotate_y: 15}, {translate: [2.6, 0.72, 0]}]

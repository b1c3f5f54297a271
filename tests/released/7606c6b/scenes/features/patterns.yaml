# Patterns fill space, unless a mapping wraps them around the shape.
include: _studio.yaml
materials:
  floor: {specular: 0, pattern: {type: ring, colors: [0.5, 0.3], transform: [{scale: 0.6}]}}
lights:
  - {type: point, position: [-5, 8, 9]}
objects:
  - type: sphere
    center: [-3, 0.85, 0]
    radius: 0.85
    material: {pattern: {type: stripe, colors: [white, crimson], transform: [{scale: 0.2}, {rotate_z: 40}]}}
  - type: box
    material: {pattern: {type: checker, colors: [ivory, teal], transform: [{scale: 0.5}]}}
    transform: [{scale: 0.62}, {rotate_y: 30}, {translate: [-1, 0.62, 0]}]
  - type: cylinder
    radius: 0.65
    material: {pattern: {type: gradient, colors: [navy, gold], transform: [{scale: 1.02}, {rotate_z: 90}, {translate: [0, -0.01, 0]}]}}
    transform: [{scale: [1, 1.6, 1]}, {translate: [1, 0, 0]}]
  - type: sphere
    center: [3, 0.85, 0]
    radius: 0.85
    material: {pattern: {type: checker, colors: [white, darkorange], mapping: spherical, repeat: [16, 8]}}

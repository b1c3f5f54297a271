# Ambient, diffuse and specular light, alone and then together.
include: _studio.yaml
materials:
  all: {color: [0.1, 0.3, 0.9], ambient: 0.12, diffuse: 0.85, specular: 0.7, shininess: 25}
lights:
  - {type: point, position: [-6, 8, 8]}
objects:
  - {type: sphere, center: [-3, 0.9, 0], radius: 0.9, material: {extends: all, diffuse: 0, specular: 0}}
  - {type: sphere, center: [-1, 0.9, 0], radius: 0.9, material: {extends: all, ambient: 0, specular: 0}}
  - {type: sphere, center: [1, 0.9, 0], radius: 0.9, material: {extends: all, ambient: 0, diffuse: 0}}
  - {type: sphere, center: [3, 0.9, 0], radius: 0.9, material: all}
test:
  pixels:   # the first ball returns ka·Ia = color · 0.12, and nothing else
    - {x: 88, y: 172, color: [0.012, 0.036, 0.108]}

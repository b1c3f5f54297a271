# What the scenes in this folder share: a picture size, a camera and a floor.
image: {width: 640, height: 360}
camera: {position: [0, 3, 9], look_at: [0, 0.8, 0], fov: 30}
background: [0.01, 0.012, 0.02]
depth_cue: {near: 11, far: 22, color: [0.01, 0.012, 0.02], curve: smooth}
materials:
  floor: {color: 0.45, specular: 0}
  tiles: {pattern: {type: checker, colors: [0.6, 0.15]}, specular: 0}
objects:
  - {type: plane, name: floor, material: floor}

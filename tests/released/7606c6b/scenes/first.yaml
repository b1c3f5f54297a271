# A first scene: a red ball on a grey floor, under one light.
camera:
  position: [0, 2, 6]
  look_at: [0, 0.9, 0]
background: "#1d2433"
materials:
  red: {color: [0.8, 0.05, 0.04], specular: 0.6, shininess: 40}
  floor: {color: 0.5, specular: 0}
lights:
  - {type: point, position: [-4, 6, 5]}
objects:
  - type: sphere
    center: [0, 1, 0]
    material: red
  - {type: plane, material: floor}

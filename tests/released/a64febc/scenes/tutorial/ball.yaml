# One ball and one light, for trying a material's values.
image: {width: 220, height: 220}
camera: {position: [0, 0, 8], fov: 17}
background: 0
materials:
  ball: {color: [0.12, 0.3, 0.9], ambient: 0.08, diffuse: 0.8, specular: 0.6, shininess: 30}
lights:
  - {type: directional, direction: [0.8, -0.9, -1]}
objects:
  - {type: sphere, material: ball}

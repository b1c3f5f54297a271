# A ball lit from the front and from behind, as some models differ only where the light grazes.
image: {width: 200, height: 200, samples: 9}
camera: {position: [0, 0, 8], fov: 17}
background: 0
materials:
  ball: {color: [0.7, 0.15, 0.03], specular: 0.08, shininess: 16}
lights:
  - {type: directional, name: front, direction: [0.7, -0.5, -1], intensity: 0.9}
  - {type: directional, name: behind, direction: [-0.55, -0.3, 1], color: [0.5, 0.75, 1], intensity: 1.5, diffuse: 0}
objects:
  - {type: sphere, material: ball}

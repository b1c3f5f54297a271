# A torus, for comparing models. With few segments it tells flat, Gouraud and smooth shading apart.
image: {width: 320, height: 240}
camera: {position: [0, 3.2, 4.6], look_at: [0, -0.12, 0], fov: 27}
background: 0
materials:
  torus: {color: [0.85, 0.22, 0.04], specular: 0.4, shininess: 40}
lights:
  - {type: point, position: [-3, 6, 4]}
objects:
  - {type: torus, name: torus, material: torus}

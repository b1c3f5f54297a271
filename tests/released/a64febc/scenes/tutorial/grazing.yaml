# A low light behind a glossy floor, where Phong's highlight and Blinn's part ways.
image: {width: 400, height: 260}
camera: {position: [0, 1.6, 7], look_at: [0, 0.2, 0], fov: 40}
materials:
  floor: {color: [0.05, 0.12, 0.3], specular: [0.8, 0.6, 0.35], shininess: 30}
lights:
  - {type: point, position: [0, 1.5, -6]}
objects:
  - {type: plane, material: floor}
  - {type: sphere, center: [0, 1.5, -6], radius: 0.15, casts_shadow: false, material: {emission: 1}}

# One picture on five shapes. Each takes the mapping that suits it, or a mesh's own UVs.
include: _studio.yaml
materials:
  chart: {pattern: {type: image, file: chart.png}, ambient: 0.12, specular: 0.15}
lights:
  - {type: point, position: [-3, 7, 10]}
objects:
  - {type: sphere, center: [-3, 0.8, 0.3], radius: 0.8, material: chart}
  - {type: box, material: chart, transform: [{scale: 0.6}, {rotate_y: 30}, {translate: [-1, 0.6, 0.6]}]}
  - {type: cylinder, base: [0.9, 0, 0.6], top: [0.9, 1.3, 0.6], radius: 0.6, material: chart}
  - {type: torus, center: [2.8, 0.3, 0.8], major_radius: 0.65, minor_radius: 0.3, material: chart}
  - {type: polygon, vertices: [[-1.1, 0.4, -2.5], [1.1, 0.4, -2.5], [1.1, 2.6, -2.5], [-1.1, 2.6, -2.5]], material: chart}

# A mirror and a glass ball on a checked floor. Try materials.finish.blur from 0 to 0.3.
image: {width: 400, height: 240, samples: 16}
camera: {position: [0, 3.4, 8], look_at: [0, 0.9, 0], fov: 23}
background: {type: gradient, zenith: [0.55, 0.7, 1], horizon: 1.2}
ambient: 0
materials:
  finish: {model: phong, color: 0, specular: 0, blur: 0.1}
lights:
  - {type: sky, samples: 1}
objects:
  - {type: plane, material: {pattern: {type: checker, colors: [0.8, 0.15], transform: [{scale: 0.8}]}, specular: 0}}
  - {type: sphere, center: [-1.2, 1, 0], material: {extends: finish, reflectivity: [0.95, 0.7, 0.35]}}
  - {type: sphere, center: [1.2, 1, 0], material: {extends: finish, transparency: 1, reflectivity: 1, fresnel: true, ior: 1.5}}

# A mirror and a glass ball on a checked floor. Try materials.finish.blur from 0 to 0.3.
image: {width: 400, height: 240, samples: 25}
camera: {position: [1, 4.2, 8], look_at: [0, 0.9, 0], fov: 21}
background: {type: gradient, zenith: [0.3, 0.5, 0.9], horizon: 1}
materials:
  finish: {model: phong, color: 0, specular: 0, blur: 0.1}
lights:
  - {type: directional, direction: [0.6, -1, -0.4]}
objects:
  - {type: plane, material: {pattern: {type: checker, colors: [0.8, [0.1, 0.16, 0.25]]}, ambient: 0.3, specular: 0}}
  - {type: sphere, center: [-1.2, 1, 0], material: {extends: finish, reflectivity: [0.95, 0.7, 0.35]}}
  - {type: sphere, center: [1.2, 1, 0], material: {extends: finish, transparency: [0.8, 0.9, 0.93], reflectivity: 1, fresnel: true, ior: 1.5}}

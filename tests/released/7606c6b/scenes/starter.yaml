# A starting point. Run `raytrace render` on it with --watch --open, and edit.
# x runs right, y up and z towards you. Angles are in degrees.
version: 1

image:
  width: 800
  height: 600
  samples: 4              # rays per pixel; more give smoother edges

render:
  model: phong            # `raytrace models` lists the others
  shadows: true

camera:
  position: [0, 2.8, 7.5]
  look_at: [0, 0.8, 0]
  fov: 38                 # from the top edge to the bottom

background: "#1d2433"     # a colour is a number, [r, g, b], a CSS name, or "#rrggbb" in quotes

depth_cue: {near: 9, far: 22, color: "#1d2433"}   # fades the distance into the background

materials:
  floor:
    pattern: {type: checker, colors: [0.55, 0.3]}
    specular: 0
  red:
    color: [0.8, 0.05, 0.04]
    diffuse: 0.9          # kd = color · diffuse
    specular: 0.6         # ks, the highlight's strength
    shininess: 40         # a larger one makes the highlight smaller
  blue:
    extends: red          # the same, but for what follows
    color: royalblue

lights:
  - type: point           # or spot, directional, area
    position: [-5, 7, 6]
  - type: point
    position: [6, 3, 3]
    color: [0.6, 0.7, 1]
    intensity: 0.25
    attenuation: {range: 30}   # fades to nothing at this distance

objects:
  - {type: plane, material: floor}
  - {type: sphere, center: [0, 1, 0], radius: 1, material: red}
  - {type: sphere, center: [1.9, 0.6, 1], radius: 0.6, material: glass}   # from the library
  - type: box
    material: blue
    transform:            # first to last
      - scale: 0.55
      - rotate_y: 30
      - translate: [-2.1, 0.55, 0.5]

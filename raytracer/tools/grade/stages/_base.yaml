# What every stage starts from. A stage's own `camera` replaces this one. A stage with no
# `lights` gets one at the eye: see stand_ins.py.
#
# FROM..TO is a number that --seed picks: a whole one, if both ends are whole.
# A stage is for every course unless it lists `courses`. A later stage of the same name replaces
# it in the courses that the later one lists. A need that a course lacks is skipped.
# `closed` marks a scene that keeps rays in, so that recursion with no limit may never end there.
#
# So that every right program passes, stages show no lit back face, and keep light under 1 wherever
# it bounces. Places are whole numbers, since a parser that drops fractions would spoil them all.
image: {width: 96, height: 72}
render: {transparent_shadows: false, nested_glass: false}
camera: {position: [0, 0, 10], look_at: [0, 0, 0], fov: 42..48}
materials:
  # The terms that a stage's material leaves out.
  default: {ambient: 0, diffuse: 0, specular: 0, shininess: 1}
  # Flat colours need no light and no normal.
  orange: {emission: [0.65..0.95, 0.35..0.55, 0.05..0.25]}
  blue: {emission: [0.05..0.25, 0.3..0.5, 0.65..0.95]}
  green: {emission: [0.25..0.45, 0.65..0.9, 0.05..0.2]}
  matte: {diffuse: [0.7..0.95, 0.5..0.65, 0.25..0.45]}
  matte-blue: {diffuse: [0.2..0.4, 0.45..0.65, 0.7..0.95]}
  matte-grey: {diffuse: [0.7..0.9, 0.7..0.9, 0.7..0.9]}
  mirror: {reflectivity: [0.7..0.85, 0.55..0.7, 0.4..0.55], shininess: 61}

# An assignment for `raytrace grade`.
name: Ray tracer
course: @COURSE@
time_limit: @TIME_LIMIT@  # seconds, for each stage

# Delete a line to leave its stage out. Add `hidden: true` to keep its scene, pictures and hint from
# learners. `title`, `hint` and `needs` replace a stage's own.
stages:
@STAGES@

  # A scene of your own, in raytrace's format or the course's:
  # - {name: my-scene, scene: scenes/mine.yaml, title: Our room, area: bounces, points: 5}

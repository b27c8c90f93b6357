# yaml-language-server: $schema=../../studies/study.schema.json
# PyClaw as the solver. `make pyclaw-example` installs it, and runs this study.
title: A cylindrical explosion, by PyClaw
domain: {x: [-1, 1], y: [-1, 1]}
pressure: {gamma: 2}
final_time: 0.25
meshes: [25, 50, 100, 200, 400]
solver:
  command: [python3, pyclaw_example.py, "{k}", "{final_time}"]
  inputs: [../../scripts/pyclaw_example.py]
  output: frames
  read: {variables: [rho, mx, my]}

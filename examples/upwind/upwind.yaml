# yaml-language-server: $schema=../../studies/study.schema.json
# A NumPy scheme as the solver: kconv run examples/upwind/upwind.yaml --allow-commands
title: The upwind scheme
define: {speed: 1}
domain: {x: [0, 1]}
final_time: 0.5
meshes: [32, 64, 128, 256]
solver:
  command: [python3, upwind.py, "{k}", "{speed}", "{final_time}"]
  inputs: [upwind.py]
  output: u.npy
  read: {variables: u}
reference: {name: formula, solution: {u: sin(2*pi*(x - speed*t))}}
expect: {order: {u: [0.9, 1.1]}}

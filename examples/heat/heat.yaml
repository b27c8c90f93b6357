# yaml-language-server: $schema=../../studies/study.schema.json
# A C program with an input deck as the solver. `make example-heat` builds it, and runs this study.
title: The heat equation
define:
  kappa: 0.125
  decay: exp(-4*pi^2*kappa*t)
domain: {x: [0, 1]}
final_time: 0.25
meshes: [16, 32, 64, 128, 256]
solver:
  command: [./heat]
  inputs: [heat]
  templates: [heat.in]
  output: heat.csv
  read: {variables: u}
  timeout: 60
reference: {name: formula, cells: 2048, solution: {u: decay*sin(2*pi*x)}}
analysis:
  quantities:
    energy: {integral: u^2/2}
expect:
  order: {u: [1.9, 2.1], energy: [1.9, 2.1]}
  error: {u: 1e-5}
  verdict: converges-to-reference

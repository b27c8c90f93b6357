# yaml-language-server: $schema=study.schema.json
# The shallow-water equations are the barotropic Euler system with gamma = 2 and a = g/2, where
# rho is the depth. A dam fails at x = 0: a bore runs right, and a rarefaction left.
title: Dam break, against the exact solution
define:
  g: 9.81
domain: {x: [-5, 5]}
boundary: wall
pressure: {a: g/2, gamma: 2}
initial:
  rho: if(x < 0, 2, 0.5)
final_time: 0.8
meshes: [64, 128, 256, 512, 1024, 2048]
scheme: {name: semi-implicit, time_step: adaptive}
reference: {name: exact-riemann, cells: 8192}

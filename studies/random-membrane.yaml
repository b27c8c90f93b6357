# yaml-language-server: $schema=study.schema.json
# Sod's tube with its membrane anywhere between 0.4 and 0.6. Each sample converges to its own exact
# solution, and so their mean and variance converge too.
# To scale it up, raise `samples`: only the new ones are solved.
title: Sod's tube with a random membrane
equations: euler
random:
  membrane: {uniform: [0.4, 0.6]}
ensemble: {samples: 256, seed: 1}
domain: {x: [0, 1]}
boundary: outflow
pressure: {gamma: 1.4}
initial:
  rho: if(x < membrane, 1, 0.125)
  p: if(x < membrane, 1, 0.1)
final_time: 0.2
meshes: [50, 100, 200, 400, 800]
scheme: {name: hllc, reconstruction: mc, integrator: hancock}
reference: {name: exact-riemann, cells: 3200}

# yaml-language-server: $schema=study.schema.json
# Two shear layers with random ripples, of the amplitude 0.05 of Fjordholm, Lye, Mishra and Weber (2020).
# A single sample changes from mesh to mesh. Do the mean, the variance and the measure?
# To scale it up, raise `samples` and add the mesh 512. `kconv check` gives the time.
title: Random Kelvin–Helmholtz
equations: euler
random:
  a: {uniform: [0, 1]}
  b: {uniform: [0, 1]}
ensemble: {samples: 24, seed: 1}
define:
  lower: 0.25 + 0.05*sum(n, 1, 10, a(1, n)*cos(2*pi*n*(x + b(1, n))))/sum(n, 1, 10, a(1, n))
  upper: 0.75 + 0.05*sum(n, 1, 10, a(2, n)*cos(2*pi*n*(x + b(2, n))))/sum(n, 1, 10, a(2, n))
  band: lower < y < upper
domain: {x: [0, 1], y: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
initial:
  rho: if(band, 2, 1)
  u: if(band, -0.5, 0.5)
  p: 2.5
final_time: 2
meshes: [16, 32, 64, 128, 256]
scheme: {name: hllc, reconstruction: mc, integrator: hancock}
analysis: {self_referenced: true, structure_functions: [1, 2]}

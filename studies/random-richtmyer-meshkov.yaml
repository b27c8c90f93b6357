# yaml-language-server: $schema=study.schema.json
# The random Richtmyer–Meshkov problem of Fjordholm, Lye, Mishra and Weber (2020). A blast starts inside a dense
# disc with a random edge, and crosses that edge again and again, since the domain is periodic.
# To scale it up, raise `samples` and add the mesh 256. `kconv check` gives the time.
title: Random Richtmyer–Meshkov
equations: euler
random:
  a: {uniform: [0, 1]}
  b: {uniform: [0, 1]}
ensemble: {samples: 32, seed: 1}
define:
  r: hypot(x - 0.5, y - 0.5)
  angle: atan2(y - 0.5, x - 0.5)
  edge: 0.25 + 0.06*sum(n, 1, 10, a(n)*cos(angle + 2*pi*b(n)))/sum(n, 1, 10, a(n))
domain: {x: [0, 1], y: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
initial:
  rho: if(r < edge, 2, 1)
  p: if(r < 0.1, 20, 1)
final_time: 5
meshes: [16, 32, 64, 128]
scheme: {name: robust-hllc, reconstruction: mc, integrator: hancock}
analysis: {self_referenced: true, snapshots: 5, defects: true, joint: true, structure_functions: 2}
plots: {font: serif}
tables:
  statistics:
    columns: [rho.mean_difference, rho.W1, ensemble_joint, energy_defect]
    orders: false
    names: {rho.mean_difference: 'mean of $\rho$', ensemble_joint: 'joint $W_1$'}
    caption: 'Distances from the level before at $t = 5$, and the mean energy defect of the samples.'
figures:
  statistics: {field: rho, show: [sample, mean, variance], k: [64, 128], rows: k}
  in-time: {curves: [rho.W1, energy_defect], against: time, k: [32, 64, 128], columns: measure}
  monte-carlo: {curves: [rho.monte_carlo_error, rho.monte_carlo_law]}

# yaml-language-server: $schema=study.schema.json
# Two shear layers at uniform density, run until they roll up. Each finer mesh lets shorter waves of
# the seed grow, so its vortices form and merge elsewhere. This is the case that K-convergence is
# for: compare the levels with their Cesàro average.
title: Kelvin–Helmholtz roll-up
define:
  seed: sin(6*pi*x) + sin(14*pi*x + 1) + sin(26*pi*x + 2) + sin(46*pi*x + 4)
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}
boundary: periodic
pressure: {a: 1, gamma: 1.4}
initial:
  rho: 1
  u: if(abs(y) < 0.25, -0.5, 0.5)
  v: 0.03 * seed * exp(-((abs(y) - 0.25)/0.02)^2)
final_time: 2
meshes: [92, 128, 180, 256, 360, 512]
scheme: {name: semi-implicit, time_step: adaptive, cfl: 1.5}
analysis:
  # The finest mesh is the reference: Rusanov's scheme would smear the layers before they roll up.
  self_referenced: true
  snapshots: 8
  defects: true
  histograms:
    - {at: [0, 0.25], window: 0.1}

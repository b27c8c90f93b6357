# yaml-language-server: $schema=study.schema.json
# Two shear layers at uniform density, run until they roll up. Each finer mesh resolves shorter
# waves of the seed, and these grow fastest, so the levels differ however fine they get. This is
# the case that K-convergence is for: compare the levels with their Cesàro average.
title: Kelvin–Helmholtz roll-up
define:
  seed: sin(4*pi*x) + sin(10*pi*x + 1) + sin(18*pi*x + 2) + sin(34*pi*x + 4)
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}
boundary: periodic
pressure: {a: 1, gamma: 1.4}
initial:
  rho: 1
  u: if(abs(y) < 0.25 + 0.005*seed, -0.5, 0.5)
final_time: 1.5
meshes: [32, 64, 128, 256, 512]
scheme: {name: semi-implicit, time_step: adaptive, cfl: 1.5}
analysis:
  # The finest mesh is the reference: Rusanov's scheme would smear the layers before they roll up.
  self_referenced: true
  snapshots: 6
  defects: true
  histograms:
    - {at: [0, 0.25], window: 0.1}

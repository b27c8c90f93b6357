# yaml-language-server: $schema=study.schema.json
# A steady vortex at ever lower Mach numbers. The semi-implicit scheme takes the same steps at each,
# in about the same time, and its error in the momentum stays the same. Judge by that: the density
# varies by only mach²/2, and how it does depends on the length of the last step.
title: Mach sweep
define:
  mach: 0.1
  R: 0.1
  bump: exp((1 - (x^2 + y^2)/R^2) / 2)
sweep:
  mach: [1e-1, 1e-2, 1e-3, 1e-4]
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}
boundary: periodic
pressure: {a: 1/(2*mach^2), gamma: 2} # the vortex's top speed is 1
initial: {rho: 1 - (mach*bump)^2/2, u: -y/R * bump, v: x/R * bump}
final_time: 0.1
meshes: [32, 64, 128, 256]
scheme: {name: semi-implicit, time_step: adaptive, cfl: 0.25/mach}
reference:
  name: formula
  solution: {rho: 1 - (mach*bump)^2/2, u: -y/R * bump, v: x/R * bump}

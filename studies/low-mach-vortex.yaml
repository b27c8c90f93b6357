# yaml-language-server: $schema=study.schema.json
# A steady vortex at Mach 0.007. The semi-implicit scheme steps over the sound waves, here at an
# acoustic Courant number near 50; an explicit scheme needs a hundred steps for each of these.
# Judge it by the momentum: the density varies by 1e-4, and that depends on the last step's length.
title: Low-Mach vortex
define:
  stiffness: 1e4
  R: 0.1
  bump: exp((1 - (x^2 + y^2)/R^2) / 2)
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}
boundary: periodic
pressure: {a: stiffness, gamma: 2}
initial:
  rho: 1 - bump^2 / (4*stiffness) # the pressure gradient balances the centrifugal force
  u: -y/R * bump
  v: x/R * bump
final_time: 0.25
meshes: [32, 64, 128, 256, 512]
scheme: {name: semi-implicit, time_step: adaptive, cfl: 50}
reference:
  name: formula
  solution: {rho: 1 - bump^2 / (4*stiffness), u: -y/R * bump, v: x/R * bump}

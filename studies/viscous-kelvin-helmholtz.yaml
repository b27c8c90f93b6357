# yaml-language-server: $schema=study.schema.json
# Two smooth shear layers at a Reynolds number of about 2,000. At a fixed viscosity the levels converge, once they
# resolve it: see the table `dissipation`. To go towards the inviscid limit, see `viscosity-sequence`.
title: Kelvin–Helmholtz at a fixed viscosity
equations: euler
define:
  band: (tanh((y - 0.25)/0.02) - tanh((y - 0.75)/0.02))/2
domain: {x: [0, 1], y: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
viscosity: {shear: 5e-4, prandtl: 1}
initial:
  rho: 1 + band
  u: 0.5 - band
  v: 0.02*sin(4*pi*x)
  p: 2.5
final_time: 2
meshes: [32, 64, 128, 256, 512]
scheme: {name: hllc, reconstruction: mc, integrator: hancock}
analysis: {self_referenced: true}

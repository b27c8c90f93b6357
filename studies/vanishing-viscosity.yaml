# yaml-language-server: $schema=study.schema.json
# Two sharp shear layers, approached in three ways: by the viscous finite volume scheme, by an inviscid scheme,
# and by Navier–Stokes with a viscosity that falls with the cell width h. Do the Cesàro averages agree?
# To scale it up, add meshes: each doubling takes eight times as long.
title: Three ways to the inviscid limit
equations: euler
define:
  lower: 0.25 + 0.01*(cos(4*pi*x + 1) + cos(10*pi*x + 2) + cos(18*pi*x + 4))/3
  upper: 0.75 + 0.01*(cos(6*pi*x + 3) + cos(8*pi*x) + cos(20*pi*x + 5))/3
  band: y > lower and y < upper
domain: {x: [0, 1], y: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
initial:
  rho: if(band, 2, 1)
  u: if(band, -0.5, 0.5)
  p: 2.5
final_time: 1.6
meshes: [64, 96, 128, 192, 256, 320]
scheme: {name: hllc, reconstruction: mc, integrator: hancock}
sweep:
  scheme:
    vfv: {scheme.name: vfv}
    inviscid: {}
    viscous: {viscosity.shear: 0.05*h, viscosity.prandtl: 1}
analysis: {self_referenced: true, snapshots: 4}

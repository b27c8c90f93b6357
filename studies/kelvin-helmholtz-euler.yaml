# yaml-language-server: $schema=study.schema.json
# A dense band slides through light gas at equal pressure. Its two layers roll up differently on each
# mesh and with each scheme. Do the schemes' Cesàro averages agree?
# To scale it up, add meshes: each doubling takes eight times as long.
title: Kelvin–Helmholtz, with three schemes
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
meshes: [64, 96, 128, 192, 256]
scheme: {name: hllc}
sweep:
  scheme.reconstruction: [van-leer, mc, weno5]
analysis: {self_referenced: true, snapshots: 4}

# yaml-language-server: $schema=study.schema.json
# Heavy gas rests on light gas between two walls, in hydrostatic balance, and is nudged. A spike falls
# and a bubble rises, with finer curls on each finer mesh.
# To scale it up, add meshes: each doubling takes eight times as long.
title: Rayleigh–Taylor
equations: euler
define:
  density: if(y > 0, 2, 1)
domain: {x: [-0.25, 0.25], y: [-0.75, 0.75]}
cell_ratio: {y: 3}
boundary: {x: periodic, y: wall}
pressure: {gamma: 1.4}
gravity: {y: -1}
initial:
  rho: density
  v: -0.05*cos(4*pi*x)*exp(-(y/0.1)^2)
  p: 2.5 - density*y
final_time: 2.5
meshes: [16, 32, 64, 128, 256]
scheme: {name: hllc, reconstruction: mc, integrator: hancock}
analysis: {self_referenced: true, defects: true}

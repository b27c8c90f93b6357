# yaml-language-server: $schema=study.schema.json
# A blast starts inside a dense disc with a rippled edge. The shock crosses that edge again and again,
# since the domain is periodic, and each crossing makes the ripples grow.
# To scale it up, add meshes: each doubling takes eight times as long.
title: Richtmyer–Meshkov
equations: euler
define:
  r: hypot(x, y)
  angle: atan2(y, x)
  edge: 0.25 + 0.01*(cos(7*angle) + cos(12*angle + 1) + cos(19*angle + 3))/3
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}
boundary: periodic
pressure: {gamma: 1.4}
initial:
  rho: if(r < edge, 2, 1)
  p: if(r < 0.1, 20, 1)
final_time: 2
meshes: [24, 48, 96, 192, 384]
scheme: {name: robust-hllc, reconstruction: mc, integrator: hancock}
analysis: {self_referenced: true, defects: true}

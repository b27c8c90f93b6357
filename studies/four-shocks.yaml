# yaml-language-server: $schema=study.schema.json
# A two-dimensional Riemann problem: case 3 of Liska and Wendroff (2003), with the corner at 0.8 as in
# Clawpack's example. Four shocks meet, and leave slip lines behind, which roll up on fine meshes.
# To scale it up, add meshes: each doubling takes eight times as long.
title: Four shocks
equations: euler
define:
  east: x > 0.8
  north: y > 0.8
domain: {x: [0, 1], y: [0, 1]}
boundary: outflow
pressure: {gamma: 1.4}
initial:
  rho: if(east and north, 1.5, if(east or north, 0.5323, 0.138))
  u: if(east, 0, 1.206)
  v: if(north, 0, 1.206)
  p: if(east and north, 1.5, if(east or north, 0.3, 0.029))
final_time: 0.8
meshes: [30, 60, 120, 240, 480]
scheme: {name: hllc, reconstruction: mc}
analysis: {self_referenced: true, defects: true}

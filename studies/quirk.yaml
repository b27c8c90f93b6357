# yaml-language-server: $schema=study.schema.json
# The test of Quirk (1994): a plane Mach 6 shock runs down a duct, through a trace of noise. It should
# stay plane. With `hllc` it breaks into stripes on the finer meshes, and with `robust-hllc` it does not.
# To scale it up, add meshes: each doubling takes eight times as long.
title: Quirk's plane shock, with two fluxes
equations: euler
random:
  a: {uniform: [-1, 1]}
define:
  noise: 1e-6
  behind: x < 0.1
  density: if(behind, 216/41, 1)
  velocity: if(behind, 35/36*sqrt(35), 0)
  pressure: if(behind, 251/6, 1)
domain: {x: [0, 1], y: [0, 0.04]}
cell_ratio: {y: 0.04}
boundary: {x: far-field, y: wall}
pressure: {gamma: 1.4}
initial:
  rho: density*(1 + noise*a(floor(1600*x), floor(1600*y)))
  u: velocity
  p: pressure
final_time: 0.12
meshes: [100, 200, 400, 800, 1600]
scheme: {reconstruction: mc, integrator: hancock}
sweep:
  scheme.name: [hllc, robust-hllc]
analysis: {self_referenced: true}
plots: {range: [4.8, 5.6]} # around the density behind the shock

# yaml-language-server: $schema=study.schema.json
# A pulse of 1e-8 in the pressure of an isothermal atmosphere between walls. Without `equilibrium`, the scheme's
# error on the atmosphere itself is thousands of times the pulse: try --set equilibrium=
# Figures of the density show the atmosphere, and those of the momentum the pulse.
title: A small pulse in an atmosphere
equations: euler
define:
  amplitude: 1e-8
  at_rest: exp(-y)
domain: {x: [0, 1], y: [0, 1]}
boundary: wall
pressure: {gamma: 1.4}
gravity: {y: -1}
equilibrium: {rho: at_rest, p: at_rest}
initial:
  rho: at_rest
  p: at_rest + amplitude*exp(-100*((x - 0.5)^2 + (y - 0.3)^2))
final_time: 0.35
meshes: [32, 64, 128, 256, 512]
scheme: {name: hllc, reconstruction: mc, integrator: hancock}
analysis: {self_referenced: true}

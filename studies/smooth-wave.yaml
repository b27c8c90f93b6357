# yaml-language-server: $schema=study.schema.json
# A density wave drifts along. Its table of classical errors shows the orders 1, 2
# and 5. The steps are short, so that the third-order error in time stays below WENO's in space.
# To scale it up, add meshes, and lower `cfl` by a factor 1.6 for each doubling.
title: A smooth wave, at three orders
equations: euler
define:
  wave: 1 + 0.2*sin(2*pi*(x - t))
domain: {x: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
initial: {rho: wave, u: 1, p: 1}
final_time: 0.25
meshes: [16, 32, 64, 128, 256]
scheme: {name: hllc, cfl: 0.02}
reference: {name: formula, cells: 2048, solution: {rho: wave, u: 1, p: 1}}
sweep:
  scheme.reconstruction: [constant, van-leer, weno5]
plots: {errors: [L1, L2, Linf]}

# yaml-language-server: $schema=study.schema.json
# Sod's tube: a rarefaction runs left, and a contact and a shock run right. The contact smears as the
# steps add up, so the density converges more slowly than at first order.
# To scale it up, add meshes, and keep the reference at least four times as fine.
title: Sod's tube, against the exact solution
equations: euler
domain: {x: [0, 1]}
boundary: outflow
pressure: {gamma: 1.4}
initial:
  rho: if(x < 0.5, 1, 0.125)
  p: if(x < 0.5, 1, 0.1)
final_time: 0.2
meshes: [50, 100, 200, 400, 800, 1600]
scheme: {name: hllc, reconstruction: mc, integrator: hancock}
reference: {name: exact-riemann, cells: 12800}
analysis:
  quantities:
    kinetic: {integral: mx^2/(2*rho)}
    in_fan: {value: p, at: [0.4]}

# yaml-language-server: $schema=study.schema.json
# Two sharp shear layers on one mesh, with a viscosity that falls from level to level. Does the average over the
# viscosities depend on how they are weighted?
# To go on toward 0, add values, and refine the mesh until the table `dissipation` shows that it resolves them.
title: A vanishing viscosity on one mesh
equations: euler
define:
  mu: 0
  lower: 0.25 + 0.01*(cos(4*pi*x + 1) + cos(10*pi*x + 2) + cos(18*pi*x + 4))/3
  upper: 0.75 + 0.01*(cos(6*pi*x + 3) + cos(8*pi*x) + cos(20*pi*x + 5))/3
  band: lower < y < upper
domain: {x: [0, 1], y: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
viscosity: {shear: mu, prandtl: 1}
initial:
  rho: if(band, 2, 1)
  u: if(band, -0.5, 0.5)
  p: 2.5
final_time: 2
meshes: 256
sequence: {over: mu, values: [8e-4, 5.6e-4, 4e-4, 2.8e-4, 2e-4, 1.4e-4, 1e-4, 7e-5, 5e-5]}
scheme: {name: hllc, reconstruction: mc, integrator: hancock}
analysis:
  averages: {weight: {uniform: 1, bump: sin(pi*s)^2}}
  quantities: {dissipation: {integral: mu*vorticity^2}}
plots: {font: serif}
tables:
  weights:
    columns: [rho.level_difference, rho.average_difference, rho.distance_uniform_bump, dissipation]
    orders: false
    names: {rho.level_difference: step of the level, rho.average_difference: step of the average, rho.distance_uniform_bump: between the weights, dissipation: '$\mu\int\omega^2$'}
    caption: '$L^1$ distances in the density as the viscosity falls, and the enstrophy times the viscosity.'
figures:
  levels: {field: rho, k: [8e-4, 2e-4, 5e-5]}
  averages: {field: rho, show: [average, variance], rows: show, columns: weight, width_mm: 120}
  distances: {curves: [rho.level_difference, rho.average_difference, rho.distance_uniform_bump], names: {rho.distance_uniform_bump: between the weights}}

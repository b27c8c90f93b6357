# yaml-language-server: $schema=study.schema.json
# Section 5.3 of Arun and Krishnamurthy. As kappa falls the pressure vanishes, the two shocks of
# this collision close up, and the mass between them becomes a Dirac measure.
title: δ-shock
define:
  kappa: 1
sweep:
  kappa: [1, 1e-2, 1e-3, 1e-5]
domain: {x: [-1, 1]}
boundary: outflow # the paper names no boundary condition
pressure: {a: kappa^2, gamma: 1.4}
initial:
  rho: if(x < 0, 1, 0.2)
  u: if(x < 0, 1.5, 0)
  quadrature: midpoint
final_time: 0.2
meshes: [32, 64, 128, 256, 512, 1024]
scheme: {name: semi-implicit, time_step: adaptive, eta: global} # nor a time step
reference: {name: rusanov, cells: 2048}
analysis: {consistency: true}
plots: {font: serif}
figures:
  densities: {cut: rho, k: finest, columns: kappa, where: {kappa: [1, 1e-5]}}
  errors-kappa-1: &errors {curves: [E1, E2, E3, E4, E5, E6], columns: variable, where: {kappa: 1}}
  errors-kappa-1e-2: {<<: *errors, where: {kappa: 1e-2}}
  errors-kappa-1e-3: {<<: *errors, where: {kappa: 1e-3}}
  errors-kappa-1e-5: {<<: *errors, where: {kappa: 1e-5}}
  relative-entropy: {curves: relative_entropy, by: kappa}

# yaml-language-server: $schema=study.schema.json
# The settings that give Table 1 of Arun and Krishnamurthy. They are not those of its text: the
# reference has another pressure law than the levels, so the levels cannot converge to it.
title: Cylindrical explosion, with the settings that match the published table
define:
  r: sqrt(x^2 + y^2)
  density: if(r^2 <= 1/4, 2, 1)
  inward: if(r > 1e-15, max(0, 1 - r) * (1 - exp(-16*r^2)) / (density*r), 0)
domain: {x: [-1, 1], y: [-1, 1]}
boundary: periodic
pressure: {a: 1, gamma: 1.4}
initial:
  rho: density
  u: -inward * x
  v: -inward * y
  quadrature: midpoint
final_time: 0.25
meshes: [32, 64, 128, 256, 512, 1024]
scheme: {name: semi-implicit, time_step: fixed, dt_over_h: 0.42}
reference: {name: rusanov, cells: 2048, pressure: {gamma: 1}}
analysis: {consistency: true}
published:
  source: Arun and Krishnamurthy, Table 1
  note: Both dt/h = 0.42 and the reference's gamma = 1 are fitted to the paper's Table 1; it states neither.
  k: [32, 64, 128, 256, 512, 1024]
  errors:
    rho:
      E1: [1.15e-1, 9.73e-2, 9.05e-2, 8.02e-2, 7.82e-2, 7.56e-2]
      E2: [4.42e-2, 3.25e-2, 2.51e-2, 1.92e-2, 1.54e-2, 1.26e-2]
      E3: [3.09e-2, 2.03e-2, 1.87e-2, 1.56e-2, 1.34e-2, 1.14e-2]
      E4: [4.94e-2, 3.78e-2, 2.95e-2, 2.21e-2, 1.64e-2, 1.27e-2]
      E5: [7.77e-2, 6.27e-2, 5.17e-2, 4.01e-2, 3.14e-2, 2.53e-2]
      E6: [7.99e-2, 6.54e-2, 5.39e-2, 4.19e-2, 3.22e-2, 2.53e-2]
plots: {font: serif}
tables:
  table-1:
    columns: [rho.E1, rho.E2, rho.E3, rho.E4, rho.E5, rho.E6]
    caption: 'The errors of $\rho$ in the cylindrical explosion, against a reference with $\gamma = 1$.'
figures:
  errors: {curves: [E1, E2, E3, E4, E5, E6], columns: variable}

# yaml-language-server: $schema=study.schema.json
# Section 5.1 of Arun and Krishnamurthy, as its text states it: a dense disc in an inward flow.
title: Cylindrical explosion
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
scheme: {name: semi-implicit, time_step: fixed, dt_over_h: 0.5}
reference: {name: rusanov, cells: 2048}
analysis: {consistency: true}
published:
  source: Arun and Krishnamurthy, Table 1
  note: The paper prints no time step; dt/h = 0.5 is the value fitted to its Table 2.
  k: [32, 64, 128, 256, 512, 1024]
  errors:
    rho:
      E1: [1.15e-1, 9.73e-2, 9.05e-2, 8.02e-2, 7.82e-2, 7.56e-2]
plots: {font: serif}
tables:
  table-1:
    columns: [rho.E1, rho.E2, rho.E3, rho.E4, rho.E5, rho.E6]
    caption: 'The errors of $\rho$ in the cylindrical explosion at $t = 0.25$, with their orders.'
figures:
  solution: {field: [rho, mx, my], k: finest, columns: variable}
  errors: {curves: [E1, E2, E3, E4, E5, E6], columns: variable}

# yaml-language-server: $schema=study.schema.json
# Section 5.2 of Arun and Krishnamurthy: two shear layers, seeded with six waves each.
title: Kelvin–Helmholtz instability
define:
  A: 0.025
  lambda: 1/6
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}
boundary: periodic
pressure: {a: 1, gamma: 5/3}
initial:
  rho: if(abs(y) < 0.25, 2, 1)
  u: if(abs(y) < 0.25, -0.5, 0.5)
  v: if(abs(abs(y) - 0.25) < 0.025, -sign(y) * A * sin(2*pi*(x + 0.5)/lambda), 0)
  quadrature: midpoint
final_time: 0.4
meshes: [32, 64, 128, 256, 512]
scheme: {name: semi-implicit, time_step: fixed, dt_over_h: 0.5}
reference: {name: rusanov, cells: 1024}
analysis: {consistency: true}
published:
  source: Arun and Krishnamurthy, Table 2
  note: >-
    The paper prints no time step; dt/h = 0.5 is fitted to its Table 2. The last entry depends on how
    well the reference resolves the shear layer: see the study kelvin-helmholtz-as-published.
  k: [32, 64, 128, 256, 512]
  relative_entropy: [0.0463, 0.0245, 0.0123, 0.0059, 0.0028]
plots: {font: serif}
tables:
  table-2:
    columns: [relative_entropy, relative_entropy.published, relative_entropy.deviation]
    orders: false
    caption: 'The relative entropy of the shear layers at $t = 0.4$, against a reference on $1024^2$ cells.'
figures:
  densities: {field: rho, k: [64, 128, 256, 512]}
  errors: {curves: [E1, E2, E3, E4, E5, E6], columns: variable}

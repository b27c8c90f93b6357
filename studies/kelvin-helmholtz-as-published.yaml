# yaml-language-server: $schema=study.schema.json
# The settings that give Table 2 of Arun and Krishnamurthy. Its text has the reference on 1024²;
# here it is on 2048², as in the paper's other two experiments.
title: Kelvin–Helmholtz instability, with the settings that match the published table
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
scheme: {name: semi-implicit, time_step: fixed, dt_over_h: 0.42}
reference: {name: rusanov, cells: 2048}
analysis: {consistency: true}
published:
  source: Arun and Krishnamurthy, Table 2
  note: dt/h = 0.42 is fitted to the paper's Table 1, and the reference is on 2048², where its text has 1024².
  k: [32, 64, 128, 256, 512]
  relative_entropy: [0.0463, 0.0245, 0.0123, 0.0059, 0.0028]
tables:
  table-2:
    columns: [relative_entropy, relative_entropy.published, relative_entropy.deviation]
    orders: false
    caption: 'The relative entropy of the shear layers at $t = 0.4$, against a reference on $2048^2$ cells.'

title: Thin gas on a graded mesh, with each cell's own eta
domain: {x: [-1, 1], y: [-1, 1]}
grading: {x: (s + s^2)/2}
boundary: {x: periodic, y: wall}
pressure: {a: 1, gamma: 1.4}
initial:
  rho: 0.01 + exp(-6*((x - 0.5)^2 + (y + 0.4)^2))
  u: 0.2*y
  quadrature: midpoint
final_time: 0.2
meshes: [6, 11]
scheme: {name: semi-implicit, time_step: fixed, dt_over_h: 0.2, eta: local, tolerance: 1e-12}
reference: {name: rusanov, cells: 16}

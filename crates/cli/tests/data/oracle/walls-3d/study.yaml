title: Graded box with the sufficient time step, on meshes that are not nested
domain: {x: [0, 1], y: [-1, 0.5], z: [0, 1]}
grading: {x: s + 0.08*sin(2*pi*s), z: (s + s^2)/2}
boundary: {x: [outflow, wall], y: wall, z: [wall, outflow]}
pressure: {a: 0.4, gamma: 3}
initial:
  rho: 1 + 0.5*sin(3*x + 2*y)*cos(2*z)
  u: 0.4*cos(2*x + z)
  v: y - 0.3*x
  w: -0.5*z + 0.2*y
  samples: 2
final_time: 0.15
meshes: [3, 5, 7]
scheme: {name: semi-implicit, time_step: sufficient, tolerance: 1e-12}
reference: {name: rusanov, cells: 9}

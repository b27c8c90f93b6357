title: HLL on a graded 3D mesh
domain: {x: [0, 1], y: [0, 2], z: [-1, 0]}
cell_ratio: {y: 0.75, z: 0.5}
grading: {y: (s + s^2)/2}
boundary: {x: periodic, y: [wall, outflow], z: wall}
pressure: {a: 0.7, gamma: 1.6}
initial:
  rho: 1 + 0.8*exp(-9*((x - 0.3)^2 + (y - 1.2)^2 + (z + 0.4)^2))
  u: 1.5*sin(3*y)
  v: 0.4*y*cos(2*pi*x)
  w: 0.3*x*z
  quadrature: midpoint
final_time: 0.2
meshes: [4, 6]
scheme: {name: hll}
reference: {name: hll, cells: 8, cfl: 0.5}

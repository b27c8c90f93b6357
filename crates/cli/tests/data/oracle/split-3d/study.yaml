title: The split scheme for the barotropic system, in a box
domain: {x: [0, 1], y: [0, 1], z: [0, 0.5]}
cell_ratio: {y: 0.75, z: 0.5}
grading: {z: (2*s + s^2)/3}
boundary: {x: [outflow, wall], y: periodic, z: wall}
pressure: {a: 0.7, gamma: 1.6}
initial:
  rho: if((x - 0.4)^2 + (y - 0.55)^2 + (z - 0.2)^2 < 0.07, 5, 1 + 0.2*x)
  v: 0.3 + z
  quadrature: midpoint
final_time: 0.15
meshes: [6, 8]
scheme: {name: robust-hllc, reconstruction: minmod, integrator: hancock}
reference: {name: rusanov, reconstruction: mc, integrator: hancock, cells: 12}

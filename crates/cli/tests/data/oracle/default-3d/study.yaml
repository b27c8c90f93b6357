title: The default scheme, beside that for slow flows
equations: euler
domain: {x: [0, 1], y: [0, 1], z: [0, 0.5]}
cell_ratio: {y: 0.75, z: 0.5}
grading: {z: (2*s + s^2)/3}
boundary: {x: [far-field, wall], y: periodic, z: [outflow, far-field]}
pressure: {gamma: 1.4}
gravity: {x: -0.3}
initial:
  rho: 1 + 0.2*sin(3*x + 2*pi*y + z)
  v: 0.3 + z
  p: if((x - 0.3)^2 + (y - 0.55)^2 + (z - 0.3)^2 < 0.07, 7, 1 + 0.2*x)
  quadrature: midpoint
final_time: 0.1
meshes: [6, 8]
scheme: {name: robust-hllc, reconstruction: van-leer, integrator: symmetric-hancock}
reference: {name: low-mach-hllc, reconstruction: van-leer, cells: 12}

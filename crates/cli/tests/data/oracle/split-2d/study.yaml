title: The split scheme on a graded mesh, with forces and a strong shock
equations: euler
domain: {x: [0, 1], y: [0, 0.8]}
cell_ratio: {y: 0.75}
grading: {x: s + 0.05*sin(2*pi*s), y: (3*s + s^2)/4}
boundary: {x: periodic, y: [wall, far-field]}
pressure: {gamma: 1.4}
gravity: {x: 0.2, y: -0.5}
source: {rho: 0.2*sin(2*pi*x + t), E: 0.3*y*cos(t)}
initial:
  rho: 1 + 0.3*sin(2*pi*x + y)
  u: 0.3*y
  p: if((x - 0.4)^2 + (y - 0.3)^2 < 0.04, 12, 1)
  quadrature: midpoint
final_time: 0.1
meshes: [8, 12, 20]
scheme: {name: robust-hllc, reconstruction: mc, integrator: hancock}
reference: {name: hllc, reconstruction: van-leer, integrator: hancock, cells: 24}

title: Characteristic WENO for the barotropic system, in a box
domain: {x: [0, 1], y: [0, 1], z: [0, 1]}
boundary: {x: wall, y: periodic, z: [far-field, wall]}
pressure: {a: 0.8, gamma: 1.4}
initial:
  rho: 1 + 0.2*sin(2*x + 2*pi*y + 3*z)
  u: 0.2*sin(3*x)*cos(2*pi*y + z)
  v: 0.3*cos(x + 2*z + 2*pi*y)
  w: 0.2*cos(2*x - 2*pi*y + 1)*(1 - z)
  quadrature: gauss
final_time: 0.1
meshes: [6, 8]
scheme: {name: hllc, reconstruction: characteristic-weno5}
reference: {name: rusanov, reconstruction: characteristic-weno5, integrator: ssp-rk3, cells: 10}

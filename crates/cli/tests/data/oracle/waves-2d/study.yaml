title: Characteristic WENO between a wall and an open end, under gravity
equations: euler
domain: {x: [0, 1], y: [0, 1]}
boundary: {x: periodic, y: [wall, outflow]}
pressure: {gamma: 5/3}
gravity: {y: -0.3}
initial:
  rho: 1 + 0.3*sin(2*pi*x + 2*y + 0.3)
  u: 0.4*cos(2*pi*x + 3*y + 1)
  v: 0.3*sin(2*pi*x + 0.7)*sin(2*y)
  p: 1 + 0.2*cos(2*pi*x - y) + 2*exp(-60*((x - 0.45)^2 + (y - 0.4)^2))
  quadrature: gauss
final_time: 0.1
meshes: [8, 12, 18]
scheme: {name: hllc, reconstruction: characteristic-weno5}
reference: {name: hll, reconstruction: mc, integrator: ssp-rk4, cells: 24}

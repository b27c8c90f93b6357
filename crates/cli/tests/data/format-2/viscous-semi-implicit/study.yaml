domain: {x: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
viscosity: {shear: 0.1*h, bulk: 0.001}
source: {mx: -0.5*rho*u}
initial: {rho: 1 + 0.2*sin(2*pi*x), u: 0.3}
final_time: 2
meshes: [8, 16]
reference: {cells: 32}
plots: {format: [], width_mm: 40, font_size: 4}

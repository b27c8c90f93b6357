equations: euler
domain: {x: [0, 1], y: [0, 0.5]}
cell_ratio: {y: 0.5}
boundary: {x: [given, outflow], y: [given, wall]}
exterior: {rho: 1 + 0.2*sin(5*t), u: 2, p: 1, wall: x > 0.5 and y < 0.1}
pressure: {gamma: 1.4}
initial: {rho: 1, u: 2, p: 1}
final_time: 1
meshes: [4, 8]
scheme: {name: robust-hllc, reconstruction: characteristic-weno5}
reference: {cells: 12}
plots: {format: [], width_mm: 40, font_size: 4}

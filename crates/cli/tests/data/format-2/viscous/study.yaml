equations: euler
domain: {x: [0, 1], y: [0, 1]}
boundary: {x: periodic, y: no-slip}
walls: {u: y >= 1, temperature: 1 + 0.1*y}
pressure: {gamma: 1.4}
viscosity: {shear: 0.02, prandtl: 0.72}
initial: {rho: 1 + 0.1*sin(2*pi*x), p: 1}
final_time: 1
meshes: [4, 8]
reference: {cells: 12}
analysis: {snapshots: [0.01]}
plots: {format: [], width_mm: 40, font_size: 4}

title: Format version 1
domain: {x: [0, 1], y: [0, 1]}
cell_ratio: {y: 0.5}
grading: {x: (s + s^2)/2}
boundary: {x: [wall, outflow], y: periodic}
pressure: {gamma: 1.4}
initial: {rho: 1 + 0.5*x, v: 0.2*sin(2*pi*y), samples: 1}
final_time: 0.5
meshes: [4, 8]
scheme: {tolerance: 1e-12}
reference: {cells: 8}
analysis: {snapshots: [0.05]}
plots: {format: []}

title: Format version 1, by Rusanov's scheme
domain: {x: [0, 1], y: [0, 1]}
cell_ratio: {y: 0.5}
boundary: {x: [wall, outflow], y: periodic}
pressure: {gamma: 1.4}
initial: {rho: 1 + 0.5*x, v: 0.2*sin(2*pi*y), samples: 1}
final_time: 1
meshes: [4]
scheme: {name: rusanov}
reference: {cells: 8}
plots: {format: []}

define: {s: "mod(x - t, 1)"}
domain: {x: [0, 1]}
final_time: 0.5
meshes: [8, 16, 32]
solver:
  command: [awk, -v, "k={k}", -f, upwind.awk]
  inputs: [upwind.awk]
  output: u.txt
  read: {variables: u}
reference: {name: formula, solution: {u: s*(1 - s)}}
expect: {order: {u: [0.5, 1.5]}}
plots: {format: [], width_mm: 40, font_size: 4}

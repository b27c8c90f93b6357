# yaml-language-server: $schema=study.schema.json
# A study to start from. `kconv check FILE` validates it, and `kconv run FILE` runs it.
title: A sound pulse in a box

# Named formulas, in order. They may use x, y, z and earlier names. Any number may be a formula.
define:
  height: 0.5
  r: sqrt((x - 0.1)^2 + y^2)

domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]} # x; x and y; or x, y and z
boundary: wall # periodic, wall or outflow; or for each axis, {x: periodic, y: [wall, outflow]}
pressure: {a: 1, gamma: 1.4} # p = a rho^gamma

# The density must be positive. The velocity's components u, v and w default to 0.
initial:
  rho: 1 + height * exp(-(r/0.15)^2)
final_time: 0.3

# The levels, in cells along each axis. A verdict needs four.
meshes: [16, 32, 64, 128]
scheme: {name: semi-implicit, time_step: adaptive} # or: time_step: fixed, dt_over_h: 0.4
reference: {name: rusanov, cells: 512}

# Remove the # from what you need.
# sweep: {height: [0.1, 0.5, 2]}
# analysis: {snapshots: 6, norms: [2], joint: true, defects: true}
# plots: {format: [png, pdf], width_mm: 84, font_size: 8}

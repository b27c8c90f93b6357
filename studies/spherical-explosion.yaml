# yaml-language-server: $schema=study.schema.json
# A 3D case. By symmetry one octant is enough: walls stand for its three mirror planes.
title: Spherical explosion
domain: {x: [0, 1], y: [0, 1], z: [0, 1]}
boundary: {x: [wall, outflow], y: [wall, outflow], z: [wall, outflow]}
pressure: {a: 1, gamma: 1.4}
initial:
  rho: if(x^2 + y^2 + z^2 < 0.4^2, 3, 1)
final_time: 0.2
meshes: [12, 24, 48, 96]
scheme: {name: semi-implicit, time_step: adaptive}
reference: {name: rusanov, cells: 192}
plots:
  cut_through: [0, 0, 0] # the slices and the line cut pass through the sphere's centre

# yaml-language-server: $schema=study.schema.json
# The problem of Woodward and Colella (1984): a Mach 10 shock meets a wall at 60 degrees. The slip line behind
# the reflection starts to roll up on the finest mesh.
# To scale it up, add meshes: each doubling takes eight times as long.
title: Double Mach reflection
equations: euler
define:
  behind: x < 1/6 + (y + 20*t)/sqrt(3)
  density: if(behind, 8, 1.4)
  along_x: if(behind, 8.25*cos(pi/6), 0)
  along_y: if(behind, -8.25*sin(pi/6), 0)
  pressure: if(behind, 116.5, 1)
domain: {x: [0, 3.25], y: [0, 1]}
cell_ratio: {x: 3.25}
boundary: {x: [given, outflow], y: given}
exterior: {rho: density, u: along_x, v: along_y, p: pressure, wall: y <= 0 and x > 1/6}
pressure: {gamma: 1.4}
initial: {rho: density, u: along_x, v: along_y, p: pressure}
final_time: 0.2
meshes: [24, 48, 96, 192, 384]
scheme: {name: robust-hllc, reconstruction: mc, integrator: hancock}
analysis: {self_referenced: true}

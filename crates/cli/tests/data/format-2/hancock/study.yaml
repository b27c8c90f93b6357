equations: euler
domain: {x: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
initial: {rho: 1 + 0.2*sin(2*pi*x), u: 1, p: 1}
final_time: 2
meshes: [8, 16, 32]
scheme: {name: hllc, reconstruction: mc, integrator: hancock}
reference: {name: formula, cells: 64, solution: {rho: 1 + 0.2*sin(2*pi*(x - t)), u: 1, p: 1}}
analysis:
  region: x > 0.25
  coarse_grain: [2]
  quantities:
    kinetic: {integral: rho*u^2/2, where: x < 0.5}
    probe: {value: rho, at: [0.3]}
    nothing: {integral: rho, where: x > 2}
expect: {error: {rho: 0.05}}
plots: {format: [], width_mm: 40, font_size: 4}

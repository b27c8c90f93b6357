# A plane wave with the wave vector (2, ky, kz), which the source makes an exact solution under viscosity, heat
# conduction, gravity, friction and cooling. Names with a `d` are derivatives by the phase.
equations: euler
define:
  mu: 0.02
  zeta: 0.01
  kappa: 0.03
  friction: 0.5
  ky: 3
  kz: 0
  bv: -0.15
  bw: 0
  phase: 2*x + 3*y - t
  s: sin(phase)
  c: cos(phase)
  density: 2 + 0.3*s
  U: 0.3 + 0.2*s
  V: bv*(s - 1)
  W: bw*s
  T: 1.5 + 0.2*s
  P: density*T
  dP: 0.3*c*T + density*0.2*c
  k2: 4 + ky^2 + kz^2
  bk: 2*0.2 + ky*bv + kz*bw
  uk: 2*U + ky*V + kz*W
  mass: 0.3*c*(uk - 1) + density*bk*c
  carried: density*(uk - 1)*c
  tx: mu*k2*0.2 + (mu/3 + zeta)*bk*2
  ty: mu*k2*bv + (mu/3 + zeta)*bk*ky
  tz: mu*k2*bw + (mu/3 + zeta)*bk*kz
  work: (tx*0.2 + ty*bv + tz*bw)*c^2 - (tx*U + ty*V + tz*W)*s
domain: {x: [0, 1], y: [0, 1]}
boundary: given
exterior: {rho: density, u: U, v: V, p: P}
pressure: {gamma: 1.4}
viscosity: {shear: mu, bulk: zeta, conductivity: kappa}
gravity: {x: -0.5}
initial: {rho: density, u: U, v: V, p: P, samples: 1}
source:
  rho: mass
  mx: mass*U + carried*0.2 + 2*dP + tx*s + 0.5*density + friction*density*U - friction*rho*u
  my: mass*V + carried*bv + ky*dP + ty*s
  E: mass*(T/0.4 + (U^2 + V^2 + W^2)/2) + carried*(0.2/0.4 + U*0.2 + V*bv + W*bw) + dP*uk + P*bk*c - work + kappa*k2*0.2*s + 0.5*density*U + P - p
final_time: 0.3
meshes: [8]
scheme: {name: hllc, reconstruction: mc}
reference: {name: formula, solution: {rho: density, u: U, v: V, p: P}}

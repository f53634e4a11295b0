# A uniform stream enters a plane channel and develops into Poiseuille's parabola.
title: Laminar flow into a channel
parameters: {Re: 20, n: 48, U: 1, H: 1, L: 8, mu: U*H/Re}

grid:
  x: {from: 0, to: L, cells: 2*n, stretch: 6, cluster: min}
  y: {from: 0, to: H, cells: n}

materials:
  fluid: {viscosity: mu}

flow:
  initial: [0, 0]

boundaries:
  x_min: {velocity: [U, 0]}
  x_max: {pressure: 0}

time: steady

monitors:
  u_centre: {value: u, at: [0.75*L, H/2]}
  gradient: {mean: dp_dx, over: {x: 0.75*L}}
  wall_stress: {value: mu*du_dy, at: [0.75*L, 0]}
  outflow: {flux: mass, over: x_max}  # negative, as fluxes count into the domain
  entry_length: {crossing: u - 0.99*1.5*U, over: {y: H/2}}

profiles:
  developed: {from: [0.75*L, 0], to: [0.75*L, H], points: 49}

expect:
  u_centre: {value: 1.5*U, within: 0.2%, source: exact solution}
  gradient: {value: -12*mu*U/H^2, within: 0.2%, source: exact solution}
  wall_stress: {value: 6*mu*U/H, within: 0.2%, source: exact solution}
  outflow: {value: -U*H, within: 1e-6, source: conservation of mass}

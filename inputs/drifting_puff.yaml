# A Gaussian cloud that moves, spreads and decays in a given wind; no flow is solved.
title: A decaying puff carried by a steady wind
parameters: {n: 96, D: 0.002, s0: 0.01, decay: 0.2}

grid:
  x: {from: 0, to: 2, cells: 2*n}
  y: {from: 0, to: 1.5, cells: 1.5*n}
  z: {from: 0, to: 1, cells: n}

flow:
  prescribed: [1, 0.5, 0]

scalars:
  C:
    initial: exp(-((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2)/s0)
    diffusivity: D
    source: -decay*C
    convection: quick

boundaries:  # clean air comes in; where the wind leaves, the gradient is zero
  x_min: {C: 0}
  y_min: {C: 0}

time: {end: 1}  # the step is chosen automatically

monitors:
  amount: {integral: C}
  peak: {value: C, at: [1.5, 1, 0.5]}

expect:
  amount: {value: (pi*s0)^1.5*exp(-decay), within: 0.05%, source: exact solution}
  peak: {value: (s0/(s0 + 4*D))^1.5*exp(-decay), within: 2%, source: exact solution}

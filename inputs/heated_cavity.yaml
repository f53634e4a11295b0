# Steady natural convection with the Boussinesq approximation, in units of the free-fall velocity.
title: Air in a square cavity heated from the side
parameters: {Ra: 1e6, Pr: 0.71, n: 128, alpha: 1/sqrt(Ra*Pr)}

grid:  # the cells at the walls are six times narrower than those in the middle
  x: {from: 0, to: 1, cells: n, stretch: 6}
  y: {from: 0, to: 1, cells: n, stretch: 6}

materials:
  air: {viscosity: Pr*alpha, conductivity: alpha, expansion: 1}

flow:
  gravity: [0, -1]
  reference_temperature: 0.5

heat:
  initial: 0.5

boundaries:
  x_min: {T: 1}
  x_max: {T: 0}

time: steady

monitors:
  Q: {flux: T, over: x_min}  # heat into the cavity, per unit depth
  Nu: {formula: Q/alpha}

expect:
  Nu: {value: 8.8252, within: 0.3%, source: Le Quéré 1991}

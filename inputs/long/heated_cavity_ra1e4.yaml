# ../heated_cavity.yaml at Ra 1e4: one round vortex.
title: Air in a square cavity heated from the side, Ra 1e4
parameters: {Ra: 1e4, Pr: 0.71, n: 64, alpha: 1/sqrt(Ra*Pr)}

grid:
  x: {from: 0, to: 1, cells: n, stretch: 3}
  y: {from: 0, to: 1, cells: n, stretch: 3}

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
  Q: {flux: T, over: x_min}
  Nu: {formula: Q/alpha}

expect:
  Nu: {value: 2.24475, within: 0.3%, source: "Hortmann, Perić and Scheuerer 1990"}

# ../heated_cavity.yaml at Ra 1e7: thin boundary layers around a stratified core.
title: Air in a square cavity heated from the side, Ra 1e7
parameters: {Ra: 1e7, Pr: 0.71, n: 192, alpha: 1/sqrt(Ra*Pr)}

grid:
  x: {from: 0, to: 1, cells: n, stretch: 12}
  y: {from: 0, to: 1, cells: n, stretch: 12}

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
  Nu: {value: 16.523, within: 0.3%, source: Le Quéré 1991}

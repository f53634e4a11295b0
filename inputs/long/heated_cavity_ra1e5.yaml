# ../heated_cavity.yaml at Ra 1e5: boundary layers form, and the vortex splits in two.
title: Air in a square cavity heated from the side, Ra 1e5
parameters: {Ra: 1e5, Pr: 0.71, n: 96, alpha: 1/sqrt(Ra*Pr)}

grid:
  x: {from: 0, to: 1, cells: n, stretch: 4}
  y: {from: 0, to: 1, cells: n, stretch: 4}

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
  Nu: {value: 4.52164, within: 0.3%, source: "Hortmann, Perić and Scheuerer 1990"}

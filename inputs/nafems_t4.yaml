# Steady conduction in a plate with a hot edge, an insulated edge and two edges cooled by convection.
title: NAFEMS thermal benchmark T4
parameters: {n: 96}

grid:  # finest at the corner where the hot edge meets a cooled one
  x: {from: 0, to: 0.6, cells: n, stretch: 4, cluster: max}
  y: {from: 0, to: 1, cells: 1.5*n, stretch: 4, cluster: min}

materials:
  steel: {conductivity: 52}

heat:
  initial: 0

boundaries:
  y_min: {T: 100}
  x_max: {T: {transfer: 750, ambient: 0}}
  y_max: {T: {transfer: 750, ambient: 0}}

time: steady

monitors:
  T_edge: {value: T, at: [0.6, 0.2]}  # on a boundary, so the temperature of the surface

expect:
  T_edge: {value: 18.254, within: 0.1%, source: series solution; NAFEMS quotes 18.3}

# The effective conductivity of a poor conductor filled with rods of a very good one, after Epov,
# Shurina, Mikhailova and Kutishcheva.
# Chosen here: the temperatures, and rods that lie along the axes without touching. Their list is
# from scripts/random_rods.py --cube 10 --count 500, in millimetres.
title: Composite with 500 conducting rods
parameters:
  n: 80
  edge: 10e-3
  k_matrix: 0.7
  k_rod: 1e4
  share: 500*0.25e-3^2*1e-3/edge^3  # of the volume, in rods
  k_series: 1/((1 - share)/k_matrix + share/k_rod)
  k_parallel: (1 - share)*k_matrix + share*k_rod

grid:
  x: {from: 0, to: edge, cells: n}
  y: {from: 0, to: edge, cells: n}
  z: {from: 0, to: edge, cells: n}

materials:
  matrix: {conductivity: k_matrix}
  filler: {conductivity: k_rod}

regions:
  rods: {material: filler, boxes: {file: composite_fine_rods.csv, scale: 1e-3}}

heat:
  initial: 0

boundaries:  # one kelvin across the cube; its other faces are insulated
  x_min: {T: 1}
  x_max: {T: 0}

time: steady
solver: {tolerance: 1e-8}

monitors:
  heat_in: {flux: T, over: x_min}
  heat_back: {flux: T, over: x_max}
  k_effective: {formula: heat_in/edge}
  imbalance: {formula: 1 + heat_back/heat_in}
  between_bounds: {formula: (k_effective - k_series)/(k_parallel - k_series)}

expect:
  between_bounds: {value: 0.5, within: 0.5, source: series (0) and parallel (1) bounds}
  imbalance: {value: 0, within: 1e-4, source: conservation of energy}

# Conduction through a sealed window, after Natarov, Gurina and Somova (All Facets of Mathematics and
# Mechanics, Tomsk, 2023). SI units and degrees Celsius. The paper gives neither the glass nor the
# outer coefficient: those here were fitted to its temperatures, so only the series resistance is a test.
#
#   gas       rho    c     k
#   air       1.186  1005  0.0257
#   argon     1.636  523   0.0177
#   krypton   3.430  251   0.0093
#   xenon     5.380  159   0.0057
title: Double glazing on a winter night
parameters:
  n: 50  # the panes' faces cut cells
  pane: 0.004
  gap: 0.016  # from 0.008 in the paper
  rho: 1.186
  c: 1005
  k: 0.0257
  k_glass: 1  # chosen
  h: 10  # chosen
  loss: 45/(2*pane/k_glass + gap/k + 1/h)

grid:
  x: {from: 0, to: 2*pane + gap, cells: n}

materials:
  glass: {density: 2500, heat_capacity: 680, conductivity: k_glass}  # chosen
  gas: {density: rho, heat_capacity: c, conductivity: k}

regions:
  cavity: {material: gas, box: {x: [pane, pane + gap]}}

heat:
  initial: 25

boundaries:
  x_min: {T: 25}
  x_max: {T: {transfer: h, ambient: -20}}

time: {end: 10800}

monitors:
  outer_face: {value: T, at: [2*pane + gap]}
  cavity_cold_side: {value: T, at: [pane + gap]}
  heat_loss: {flux: T, over: x_min}

expect:
  outer_face: {value: -20 + loss/h, within: 0.001, source: resistances in series}
  cavity_cold_side: {value: -20 + loss*(1/h + pane/k_glass), within: 0.001, source: resistances in series}
  heat_loss: {value: loss, within: 0.01%, source: resistances in series}

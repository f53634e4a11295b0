# Pennes's bioheat equation on a line from the skin through a cyst to the core, after Akulova and
# Sheremet (All Facets of Mathematics and Mechanics, Tomsk, 2023). SI units and degrees Celsius.
# tissue_cooling.yaml has the same in 2D, with the skin then cooled.
title: Steady temperature in tissue with a cyst
parameters:
  n: 150
  perfusion: 920*3000*1.8e-4  # the blood's density, heat capacity and rate

grid:
  x: {from: 0, to: 0.08, cells: n}  # the depth of the core is chosen

materials:
  tissue: {conductivity: 0.42, heat_source: perfusion*(37 - T) + 450}
  fluid: {conductivity: 0.56}

regions:
  cyst: {material: fluid, box: {x: [0.015, 0.035]}}  # chosen within the paper's range

heat:
  initial: 37

boundaries:
  x_min: {T: {transfer: 10, ambient: 22}}  # chosen
  x_max: {T: 37}  # chosen

time: steady

monitors:
  skin: {value: T, at: [0]}
  cyst_top: {value: T, at: [0.015]}
  cyst_bottom: {value: T, at: [0.035]}

expect:  # hyperbolic functions in the tissue, joined by a straight line
  skin: {value: 30.80079, within: 0.001, source: piecewise exact solution}
  cyst_top: {value: 33.11859, within: 0.001, source: piecewise exact solution}
  cyst_bottom: {value: 34.71341, within: 0.001, source: piecewise exact solution}

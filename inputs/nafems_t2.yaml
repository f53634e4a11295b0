# NAFEMS thermal benchmark T2, in SI units: a bar, hot at one end, radiates from the other.
title: NAFEMS T2, conduction with radiation
parameters: {n: 20}

grid:
  x: {from: 0, to: 0.1, cells: n}

materials:
  steel: {conductivity: 55.6}

heat:
  unit: kelvin

boundaries:
  x_min: {T: 1000}
  x_max: {T: {emissivity: 0.98, ambient: 300}}

time: steady

monitors:
  tip: {value: T, at: [0.1]}

expect:
  tip: {value: 927.0, within: 0.1%, source: NAFEMS T2}

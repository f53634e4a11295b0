# ISO 10211, test case 2: a roof section with an aluminium thermal bridge. SI units and degrees Celsius.
title: ISO 10211 case 2
parameters: {n: 100, mm: 0.001}

grid:  # takes no notice of the interfaces
  x: {from: 0, to: 500*mm, cells: n, stretch: 200, cluster: min}
  y: {from: 0, to: 47.5*mm, cells: n}

materials:
  insulation: {conductivity: 0.029}
  concrete: {conductivity: 1.15}
  wood: {conductivity: 0.12}
  aluminium: {conductivity: 230}

regions:
  slab: {material: concrete, box: {y: [41.5*mm, 47.5*mm]}}
  batten: {material: wood, box: {x: [0, 15*mm], y: [36.5*mm, 41.5*mm]}}
  sheet: {material: aluminium, box: {y: [0, 1.5*mm]}}
  web: {material: aluminium, box: {x: [0, 1.5*mm], y: [0, 36.5*mm]}}
  flange: {material: aluminium, box: {x: [0, 15*mm], y: [35*mm, 36.5*mm]}}

heat:
  initial: 10

boundaries:
  y_min: {T: {transfer: 1/0.11, ambient: 20}}
  y_max: {T: {transfer: 1/0.06, ambient: 0}}

time: steady

monitors:
  A: {value: T, at: [0, 47.5*mm]}
  B: {value: T, at: [500*mm, 47.5*mm]}
  C: {value: T, at: [0, 41.5*mm]}
  D: {value: T, at: [15*mm, 41.5*mm]}
  E: {value: T, at: [500*mm, 41.5*mm]}
  F: {value: T, at: [0, 36.5*mm]}
  G: {value: T, at: [15*mm, 36.5*mm]}
  H: {value: T, at: [0, 0]}
  I: {value: T, at: [500*mm, 0]}
  heat_flow: {flux: T, over: y_min}

expect:
  A: {value: 7.1, within: 0.1, source: ISO 10211}
  B: {value: 0.8, within: 0.1, source: ISO 10211}
  C: {value: 7.9, within: 0.1, source: ISO 10211}
  D: {value: 6.3, within: 0.1, source: ISO 10211}
  E: {value: 0.8, within: 0.1, source: ISO 10211}
  F: {value: 16.4, within: 0.1, source: ISO 10211}
  G: {value: 16.3, within: 0.1, source: ISO 10211}
  H: {value: 16.8, within: 0.1, source: ISO 10211}
  I: {value: 18.3, within: 0.1, source: ISO 10211}
  heat_flow: {value: 9.5, within: 0.1, source: ISO 10211}

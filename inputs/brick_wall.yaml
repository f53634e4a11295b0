# Transient conduction in SI units and degrees Celsius. Sides with no entry are insulated.
title: Brick wall between winter air and a room
parameters: {n: 512}

grid:
  x: {from: 0, to: 0.24, cells: n}
  y: {from: 0, to: 0.24, cells: n}

materials:
  brick: {density: 2000, heat_capacity: 850, conductivity: 0.5}

heat:
  initial: 10

boundaries:  # heat transfer coefficients, and the temperatures of the air
  y_min: {T: {transfer: 10, ambient: -30}}
  y_max: {T: {transfer: 10, ambient: 25}}

# An explicit step must stay below dx^2/(4*diffusivity); leave out step and scheme for a quick run.
time: {end: 15000, step: 0.15, scheme: explicit}

monitors:
  outside: {value: T, at: [0.12, 0]}
  middle: {value: T, at: [0.12, 0.12]}
  inside: {value: T, at: [0.12, 0.24]}

expect:
  outside: {value: -15.8401, within: 0.005, source: series solution}
  middle: {value: 7.5366, within: 0.005, source: series solution}
  inside: {value: 19.5144, within: 0.005, source: series solution}

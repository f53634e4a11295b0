title: Poisson's equation in a cube, with a noisy source
parameters: {n: 256}
grid:
  x: {from: 0, to: 1, cells: n}
  y: {from: 0, to: 1, cells: n}
  z: {from: 0, to: 1, cells: n}
materials:
  solid: {conductivity: 1}
heat:
  source: noise()
boundaries: {x_min: {T: 0}, x_max: {T: 0}, y_min: {T: 0}, y_max: {T: 0}, z_min: {T: 0}, z_max: {T: 0}}
time: steady
solver: {tolerance: 1e-8, linear: multigrid}
monitors:
  answer: {rms: T}
output: none
checkpoint: none

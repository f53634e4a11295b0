title: Explicit conduction in a cube
parameters: {n: 384, steps: 100, dt: 0.1/n^2}
grid:
  x: {from: 0, to: 1, cells: n}
  y: {from: 0, to: 1, cells: n}
  z: {from: 0, to: 1, cells: n}
materials:
  solid: {conductivity: 1}
heat:
  initial: sin(pi*x)*sin(pi*y)*sin(pi*z)
boundaries: {x_min: {T: 0}, x_max: {T: 0}, y_min: {T: 0}, y_max: {T: 0}, z_min: {T: 0}, z_max: {T: 0}}
time: {end: steps*dt, step: dt, scheme: explicit}
monitors:
  answer: {rms: T}
output: {fields: none, monitors_every: steps}
checkpoint: none

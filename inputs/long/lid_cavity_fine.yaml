# The lid-driven cavity at Re 1000, on a grid fine enough to compare with a spectral solution.
title: Lid-driven cavity at Re 1000, fine grid
parameters: {n: 256}

grid:
  x: {from: 0, to: 1, cells: n, stretch: 4}
  y: {from: 0, to: 1, cells: n, stretch: 4}

materials:
  fluid: {viscosity: 1/1000}

flow:
  initial: [0, 0]

boundaries:
  y_max: {velocity: [1, 0]}

time: steady

monitors:
  u_min: {min: u, over: {x: 0.5}}
  v_max: {max: v, over: {y: 0.5}}
  v_min: {min: v, over: {y: 0.5}}
  psi_min: {min: stream_function}  # the strength of the main vortex
  vorticity: {value: dv_dx - du_dy, at: [0.5308, 0.5652]}  # at its centre

expect:
  u_min: {value: -0.3885698, within: 0.3%, source: Botella and Peyret 1998}
  v_max: {value: 0.3769447, within: 0.3%, source: Botella and Peyret 1998}
  v_min: {value: -0.5270771, within: 0.3%, source: Botella and Peyret 1998}
  psi_min: {value: -0.1189366, within: 0.3%, source: Botella and Peyret 1998}
  vorticity: {value: -2.067753, within: 0.3%, source: Botella and Peyret 1998}

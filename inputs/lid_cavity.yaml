# Steady flow in a unit square under a sliding lid. Try --set Re=100 or --set n=64.
title: Lid-driven cavity
parameters: {Re: 1000, n: 128}

grid:
  x: {from: 0, to: 1, cells: n, stretch: 4}
  y: {from: 0, to: 1, cells: n, stretch: 4}

materials:
  fluid: {viscosity: 1/Re}

flow:
  initial: [0, 0]

boundaries:  # the other sides are walls at rest
  y_max: {velocity: [1, 0]}

time: steady

monitors:  # extremes along the two centre lines
  u_min: {min: u, over: {x: 0.5}}
  v_min: {min: v, over: {y: 0.5}}

profiles:
  vertical: {from: [0.5, 0], to: [0.5, 1], points: 129}

expect:
  u_min: {value: -0.3885698, within: 1%, source: Botella and Peyret 1998}
  v_min: {value: -0.5270771, within: 1%, source: Botella and Peyret 1998}

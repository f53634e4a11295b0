# Steady 3D flow in a unit cube under a sliding lid. The end walls slow the main vortex and draw
# fluid along its axis.
title: Lid-driven cube at Re 1000
parameters: {n: 80}

grid:
  x: {from: 0, to: 1, cells: n, stretch: 4}
  y: {from: 0, to: 1, cells: n, stretch: 4}
  z: {from: 0, to: 1, cells: n, stretch: 4}

materials:
  fluid: {viscosity: 1/1000}

flow:
  initial: [0, 0, 0]

boundaries:
  y_max: {velocity: [1, 0, 0]}

time: steady

monitors:  # extremes along the three centre lines
  u_min: {min: u, over: {x: 0.5, z: 0.5}}
  v_max: {max: v, over: {y: 0.5, z: 0.5}}
  v_min: {min: v, over: {y: 0.5, z: 0.5}}
  w_min: {min: w, over: {x: 0.5, y: 0.5}}

expect:
  u_min: {value: -0.2803833, within: 2%, source: Albensoeder and Kuhlmann 2005}
  v_max: {value: 0.2466511, within: 2%, source: Albensoeder and Kuhlmann 2005}
  v_min: {value: -0.4350186, within: 2%, source: Albensoeder and Kuhlmann 2005}
  w_min: {value: -0.0303398, within: 2%, source: Albensoeder and Kuhlmann 2005}

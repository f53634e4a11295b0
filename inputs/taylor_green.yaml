# Transient 3D flow in a periodic box. The vortex turns turbulent after about t = 5.
title: Taylor-Green vortex at Re 1600, before it breaks down
parameters: {n: 128}

grid:
  x: {from: -pi, to: pi, cells: n, periodic: true}
  y: {from: -pi, to: pi, cells: n, periodic: true}
  z: {from: -pi, to: pi, cells: n, periodic: true}

materials:
  fluid: {viscosity: 1/1600}

flow:
  initial:
    - sin(x)*cos(y)*cos(z)
    - -cos(x)*sin(y)*cos(z)
    - 0

time: {end: 3}

monitors:
  energy: {mean: (u^2 + v^2 + w^2)/2}

# A time series for ParaView: open fields.xdmf in the result folder.
output: {every: 1, fields: [velocity, p]}

expect:
  energy: {value: 0.123023879, within: 0.2%, source: 512^3 spectral run of the High-Order CFD Workshop}

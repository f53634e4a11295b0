# The vortex of ../taylor_green.yaml, followed through its breakdown into turbulence. It is case C3.5
# of the International Workshop on High-Order CFD Methods, and takes about 2 GB of memory.
title: Taylor-Green vortex at Re 1600, past the peak of its dissipation
parameters: {n: 256}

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

time: {end: 10}

# The dissipation is the rate at which the energy decays. Derivatives at the centres of the cells
# would smooth away the finest eddies, which do much of it.
monitors:
  energy: {mean: (u^2 + v^2 + w^2)/2}
  dissipation: {formula: -energy, statistic: rate}
  peak: {formula: dissipation, statistic: max}
  peak_time: {formula: "if(dissipation >= peak, t, 0)", statistic: max}

expect:
  peak: {value: 0.0128575, within: 5%, source: 512^3 spectral run of the High-Order CFD Workshop}
  peak_time: {value: 8.97, within: 0.4, source: 512^3 spectral run of the High-Order CFD Workshop}

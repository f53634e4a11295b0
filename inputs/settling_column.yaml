# Particles settle in a closed column until diffusion holds them up: the test of the model of
# Bondareva and Zakharov (CITech 2015). The constants are chosen.
title: Settling against diffusion in a closed column
parameters: {n: 100, speed: 0.005, D: 0.001, Pe: speed/D}

grid:
  x: {from: 0, to: 1, cells: n}

scalars:
  C: {initial: 1, diffusivity: D, drift: -speed}

time: {end: 2000}

monitors:
  floor: {value: C, at: 0}
  amount: {integral: C}

expect:
  floor: {value: Pe/(1 - exp(-Pe)), within: 0.1%, source: exact solution}
  amount: {value: 1, within: 1e-7, source: conservation}

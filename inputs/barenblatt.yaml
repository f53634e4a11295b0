# Diffusion with the diffusivity |x|^k u^(m-1) |grad u|^(p-2) of Sadullaeva and Pardaeva (CITech
# 2015), without their cross sources, so that both species follow Barenblatt's solutions and spread
# at a finite speed. The exponents are chosen: m = 2 and p = 2 for A, m = 1 and p = 3 for B, k = 0.
# The run starts at the solutions' time 1 and ends at 8.
title: Barenblatt's solutions of degenerate diffusion
parameters: {n: 200}

grid:
  x: {from: 0, to: 6, cells: n}

scalars:
  A:
    initial: max(1 - x^2/6, 0)
    diffusivity: A
  B:
    initial: max(1 - x^1.5/6, 0)^2
    diffusivity: abs(dB_dx)

time: {end: 7}

monitors:
  A_peak: {value: A, at: 0}
  A_front: {crossing: A - 0.05}
  A_amount: {integral: A}
  B_flank: {value: B, at: 2}

expect:
  A_peak: {value: 0.5, within: 0.1%, source: exact solution}
  A_front: {value: 2*sqrt(6*0.9), within: 0.1%, source: exact solution}
  A_amount: {value: 2*sqrt(6)/3, within: 0.01%, source: exact solution}
  B_flank: {value: 8^-0.25*(1 - (2*8^-0.25)^1.5/6)^2, within: 0.1%, source: exact solution}

# An equatorial plasma bubble rises through the density peak (Kashchenko, Matsievsky and Viktorov,
# Kant Baltic Federal University). The E x B drift carries the ion density N and temperature Ti; the
# potential's conductivity follows the density. Units are km and s, with N over its peak. The paper
# takes its profiles from MSIS and gives none, so all here are chosen.
title: A plasma bubble rising through the F layer
parameters: {n: 64, g: 0.0087, B: 1, peak: 420, seconds: 2400}
tables:  # logarithms, against height
  log_N0:
    points: [[100, -4], [280, -4], [340, -1.2], [380, -0.25], [420, 0], [480, -0.2], [1100, -3]]
  log_nu: {points: [[100, 5], [200, 1.4], [300, -1.6], [400, -3], [600, -3.5], [1100, -3.5]]}
  log_R: {points: [[100, -4], [200, -5], [300, -8], [400, -11], [1100, -16]]}

grid:
  x: {from: -200, to: 200, cells: n}
  y: {from: 100, to: 1100, cells: 2.5*n}

flow: {stream_function: phi/B}

scalars:
  N:
    initial: exp(log_N0(y))*(1 - 0.1*exp(-(x/40)^2 - ((y - 330)/40)^2))
    source: -exp(log_R(y))*(N - exp(log_N0(y)))
  Ti:
    initial: 600 + y
    source: -exp(log_R(y))*(Ti - 600 - y)
  phi: {steady: true, diffusivity: exp(log_nu(y))*N, source: -B*g*dN_dx}

boundaries:  # chemical equilibrium below, and an open top
  x_min: {phi: 0}
  x_max: {phi: 0}
  y_min: {phi: 0, N: exp(log_N0(y)), Ti: 600 + y}

time: {end: seconds}

output: {every: seconds/4}

monitors:
  depleted_at_peak: {value: N < 0.5, at: [0, peak]}
  rise: {max: v}
  divergence: {max: abs(du_dx + dv_dy)}

expect:
  depleted_at_peak: {value: 1, within: 0.5, source: Kashchenko and others; the bubble passes the peak}
  divergence: {value: 0, within: 1e-14, source: the drift has a stream function}

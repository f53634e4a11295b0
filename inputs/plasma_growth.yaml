# The linear stage of equatorial plasma bubbles (Kashchenko, Matsievsky and Viktorov, Kant Baltic
# Federal University). Ions whose density N rises with height are carried by the E x B drift,
# between conducting walls. Units are km and s, and the constants are chosen. The run starts from
# the gravest mode.
title: Growth rate of the Rayleigh-Taylor instability in the ionosphere
parameters:
  n: 64
  g: 0.009
  nu: 0.05     # ion-neutral collisions
  R: 2e-4      # loss
  B: 1
  L: 50
  H: 100
  k: 2*pi/100
  seed: 1e-4

grid:
  x: {from: 0, to: 2*pi/k, cells: n, periodic: true}
  y: {from: 0, to: H, cells: n}

flow: {stream_function: phi/B}

scalars:
  N:
    initial: exp(y/L) + seed*exp(y/(2*L))*sin(pi*y/H)*cos(k*x)
    source: -R*(N - exp(y/L))
  phi: {steady: true, diffusivity: nu*N, source: -B*g*dN_dx}

boundaries:
  y_min: {phi: 0}
  y_max: {phi: 0}

time: {end: 1000}

monitors:
  amplitude: {mean: 4*N*exp(-y/(2*L))*sin(pi*y/H)*cos(k*x)}
  growth: {formula: log(amplitude/seed)/1000}

expect:
  growth:
    value: g/(nu*L)*k^2/(k^2 + pi^2/H^2 + 1/(4*L^2)) - R
    within: 1%
    source: linear theory

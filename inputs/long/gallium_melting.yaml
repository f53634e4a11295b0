# Gau and Viskanta's experiment as Brent, Voller and Reid (1988) computed it: solid gallium melts from
# a hot wall, and convection tilts the front. SI units and degrees Celsius.
# Their liquid fractions come from fronts digitised by a third party. Their grid was coarse, and
# finer ones melt more: with n = 60 the last value is missed (docs/models/melting.md).
title: Melting of gallium
parameters:
  n: 40

grid:
  x: {from: 0, to: 0.0889, cells: round(1.4*n)}
  y: {from: 0, to: 0.0635, cells: n}

materials:
  gallium:
    density: 6093
    heat_capacity: 381.5
    conductivity: 32
    viscosity: 1.81e-3
    expansion: 1.2e-4
    melting: {solidus: 29.78, liquidus: 29.78, latent_heat: 80160}

flow: {gravity: [0, -9.81], reference_temperature: 29.78}
heat: {initial: 28.3}

boundaries:
  x_min: {T: 38}
  x_max: {T: 28.3}

time: {end: 17*60}

monitors:
  liquid: {mean: liquid_fraction}
  # The liquid fraction only grows, so its greatest up to a time is that at the time.
  at_2_min: {formula: liquid*(t <= 120), statistic: max}
  at_6_min: {formula: liquid*(t <= 360), statistic: max}
  at_10_min: {formula: liquid*(t <= 600), statistic: max}
  front_low: {crossing: liquid_fraction - 0.5, over: {y: 0.1*0.0635}}
  front_high: {crossing: liquid_fraction - 0.5, over: {y: 0.9*0.0635}}

expect:
  at_2_min: {value: 0.110, within: 0.06, source: Brent and others (1988)}
  at_6_min: {value: 0.235, within: 0.06, source: Brent and others (1988)}
  at_10_min: {value: 0.347, within: 0.06, source: Brent and others (1988)}
  liquid: {value: 0.533, within: 0.06, source: Brent and others (1988)}

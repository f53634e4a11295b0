# After Zhainakov, Sultangazieva and Medralieva, in CITech-2015 (Almaty). An arc melts a pool in
# aluminium, which surface tension, buoyancy and the Lorentz force stir. Gaussian inputs of heat and
# current stand in for the paper's arc. SI units; x is the depth, and y the radius.
# inputs/thermocapillary_layer.yaml tests the surface stress.
title: Weld pool
parameters:
  n: 24
  I: 200             # the paper has 150 to 250 A
  power: 9*I         # chosen, as is all that follows: what the plate takes up
  spot: 1.8e-3       # the standard deviation of both inputs
  plate: 0.01
  sigma_T: -1.55e-4  # the slope of the surface tension
  mu: 0.01           # several times the melt's own, for unresolved eddies
  pinch: 1e-7*I^2/pi # mu_0 I^2/(4 pi^2)

grid:
  coordinates: axisymmetric
  x: [{from: 0, to: 2e-3, cells: n, stretch: 4, cluster: min}, {to: plate, cells: n/2, stretch: 8, cluster: min}]
  y: [{from: 0, to: 4.5e-3, cells: 1.25*n}, {to: 0.02, cells: n/2, stretch: 16, cluster: min}]

materials:
  aluminium:
    density: 2500
    heat_capacity: 1050
    conductivity: 170 + (95 - 170)*liquid_fraction
    viscosity: mu
    expansion: 1.2e-4
    melting: {solidus: 922, liquidus: 947, latent_heat: 3.93e5}   # the paper's, with the emissivity

flow:
  gravity: [9.81, 0]
  reference_temperature: 947
  # J x B, for an axial current that falls linearly to nothing at the plate's back.
  force:
    - pinch/(plate*y^2)*(1 - exp(-y^2/(2*spot^2)))^2*(1 - x/plate)
    - if(y > 0, -pinch/(spot^2*y)*exp(-y^2/(2*spot^2))*(1 - exp(-y^2/(2*spot^2)))*(1 - x/plate)^2, 0)

heat: {initial: 300, unit: kelvin}

boundaries:
  x_min:
    stress: [0, sigma_T*dT_dy]
    T: {flux: power/(2*pi*spot^2)*exp(-y^2/(2*spot^2)), emissivity: 0.4, ambient: 300}
  x_max: {T: 300}
  y_max: {T: 300}

time: steady

monitors:
  radius: {crossing: T - 934.5, over: {x: 0}}
  depth: {crossing: T - 934.5, over: {y: 0}}
  T_peak: {max: T}
  surface_speed: {max: v, over: x_min}
  creep: {max: sqrt(u^2 + v^2)*(T < 850)}
  taken: {flux: T, over: x_min}
  back: {flux: T, over: x_max}
  rim: {flux: T, over: y_max}
  imbalance: {formula: (taken + back + rim)/taken}

expect:
  radius: {value: 3.2e-3, within: 0.8e-3, source: the range of Zhainakov and others}
  depth: {value: 1.2e-3, within: 0.4e-3, source: the range of Zhainakov and others}
  creep: {value: 0, within: 1e-6, source: the solid is at rest}
  imbalance: {value: 0, within: 1e-5, source: the heat balance}

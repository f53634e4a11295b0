# After Eroshkina and Bondareva, in All Facets of Mathematics and Mechanics (Tomsk, 2023).
# SI units and degrees Celsius; x is the depth, and the bottom is insulated.
# For air above the soil: --set 'boundaries.x_min.T={transfer: 10, ambient: 20}'.
title: Frozen soil that thaws from a warm surface
parameters:
  n: 400
  latent: 1000*3.32e5*0.5  # per unit volume, of soil that is half water

grid:
  x: {from: 0, to: 0.3, cells: n, stretch: 20, cluster: min}

materials:
  soil:
    density: 917 + (1000 - 917)*liquid_fraction
    heat_capacity: 2090 + (4220 - 2090)*liquid_fraction
    conductivity: 2.3 + (0.6 - 2.3)*liquid_fraction
    # The paper's narrow band is chosen as a point. Latent heat is per unit of the mean density.
    melting: {solidus: 0, liquidus: 0, latent_heat: latent/((917 + 1000)/2)}

heat:
  initial: -5

boundaries:
  x_min: {T: 20}

time: {end: 7200, step: 60}

monitors:
  front: {integral: liquid_fraction}
  heat_flow: {flux: T, over: x_min}

expect:
  front: {value: 0.027043, within: 0.5%, source: Neumann's solution}

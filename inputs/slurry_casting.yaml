# After Zhapbasbayev, Ramazanova, Sattinova and Shakhov, in CITech-2015 (Almaty), part III.
# Beryllia slurry moves as a plug through an annular mould, past hot water and then cold.
# SI units and degrees Celsius; x runs along the mould, and y is the radius.
title: Continuous casting of a ceramic tube
parameters:
  n: 32
  speed: 0.04/60    # the paper has 20 to 100 mm/min
  density: 2300
  latent: 7800
  c_solid: 1000     # chosen
  c_liquid: 1200    # chosen
  h: 2000           # chosen, from the outer wall to the water; the core is chosen insulated

grid:
  coordinates: axisymmetric
  x: {from: 0, to: 0.028, cells: 3.5*n}
  y: {from: 0.006, to: 0.010, cells: n}

materials:
  slurry:
    density: density
    heat_capacity: c_solid + (c_liquid - c_solid)*liquid_fraction
    conductivity: 1.6 + 4.8*exp(-0.017*T)
    melting: {solidus: 40, liquidus: 54, latent_heat: latent}

flow:
  prescribed: [speed, 0]

heat:
  initial: 80

boundaries:
  x_min: {T: 80}
  hot: {side: y_max, where: x < 0.008, T: {transfer: h, ambient: 80}}
  cold: {side: y_max, where: x > 0.008, T: {transfer: h, ambient: 20}}

time: steady

monitors:
  inlet: {flux: T, over: x_min}
  wall: {flux: T, over: y_max}
  outlet: {flux: T, over: x_max}
  imbalance: {formula: (inlet + wall + outlet)/inlet}
  T_outlet: {mean: T, over: x_max}
  # What leaves is solid, and carries density*c_solid*T.
  outlet_ratio:
    formula: -outlet/(density*speed*pi*(0.010^2 - 0.006^2)*c_solid*T_outlet)
  frozen_at: {crossing: T - 40, over: {y: 0.006}}

expect:
  imbalance: {value: 0, within: 1e-6, source: the enthalpy balance}
  outlet_ratio: {value: 1, within: 1e-6, source: the enthalpy of the solid}

# Swirling bitumen enters a pipe through a sudden expansion, after Firsanova, Matvienko and
# Cherkasov. It thins with shear by Cross's law. The eddy in the corner grows with the expansion and
# shrinks with swirl, and strong swirl reverses the flow on the axis. Far downstream the swirl has
# died, and the profile follows by quadrature from a stress that is linear in the radius.
title: Swirling bitumen in an expanding pipe
parameters:
  n: 80    # cells along the radius
  R: 0.1
  a: 0.05  # the inlet's radius, 0.02 to 0.08
  Ro: 4    # the swirl, 0 to 8
  Q: 0.03
  U: 2*Q/(pi*a^2)

grid:
  coordinates: axisymmetric
  x: {to: 2, cells: n, stretch: 40, cluster: min}  # the length is chosen
  y: {to: R, cells: n}

materials:
  bitumen:
    density: 1000  # chosen
    viscosity: 14.7 + 90.9/(1 + (shear_rate/1.59)^0.312)

flow: {}

boundaries:
  inlet: {side: x_min, where: y < a, velocity: [U*(1 - y^2/a^2), 0, Ro*U*y/R]}
  x_max: {pressure: 0}

time: steady

monitors:
  gradient: {mean: -dp_dx, over: {x: 1.5}}
  axis_speed: {value: u, at: [1.5, 0]}
  least_on_axis: {min: u, over: y_min}
  # The area of the wall along which the flow runs backwards, over its girth.
  backflow: {integral: du_dy > 0, over: y_max}
  eddy_length: {formula: backflow/(2*pi*R)}

expect:
  gradient: {value: 31080, within: 0.5%, source: the exact profile by quadrature}
  axis_speed: {value: 1.8380, within: 0.5%, source: the exact profile by quadrature}

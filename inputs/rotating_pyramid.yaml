# The test of the limited Z-scheme by Kashchenko, Matsievsky and Viktorov (Kant Baltic Federal
# University): a pyramid in a rigid rotation, in km and s. Try the other limiters with
# --set scalars.C.convection=z_minmod, z_superbee or z_root.
# docs/methods/advection.md has their errors.
title: A pyramid in a rigid rotation, by the Z-scheme
parameters:
  n: 250
  omega: 2e-4
  duration: 4160
  base: 5055  # the area of the triangle (-339, -350), (-350, -450), (-250, -460)
  # The rotation is about (xc, yc); what ends at (x, y) starts at (x0 + c*x - s*y, y0 + s*x + c*y).
  xc: 0.135/omega
  yc: -0.105/omega
  c: cos(omega*duration)
  s: sin(omega*duration)
  x0: xc - c*xc + s*yc
  y0: yc - s*xc - c*yc

grid:
  x: {from: -500, to: 500, cells: n}
  y: {from: -500, to: 500, cells: 1.5*n}

flow:
  prescribed: [0.105 + omega*y, 0.135 - omega*x]

scalars:
  C:
    # Three planes through the edges of the base, which meet at a height of 100 over (-313, -420)
    initial: max(0, min(100*(x + 339) - 11*(y + 350),
                    min(10*(x + 350) + 100*(y + 450), -110*(x + 250) - 89*(y + 460))))/33.7
    convection: z_van_leer

boundaries:
  x_min: {C: {inflow: 0}}
  x_max: {C: {inflow: 0}}
  y_min: {C: {inflow: 0}}
  y_max: {C: {inflow: 0}}

time: {end: duration, step: duration/(2.2*n)}

output: {monitors_every: 110}

monitors:
  difference:  # from the pyramid at its last place
    rms: C - max(0, min(100*(x0 + c*x - s*y + 339) - 11*(y0 + s*x + c*y + 350),
                    min(10*(x0 + c*x - s*y + 350) + 100*(y0 + s*x + c*y + 450),
                        -110*(x0 + c*x - s*y + 250) - 89*(y0 + s*x + c*y + 460))))/33.7
  error: {formula: difference/(100*sqrt(base/6)/1000)}  # over the pyramid's own rms
  least: {min: C}
  amount: {integral: C}
  x_moment: {integral: x*C}
  y_moment: {integral: y*C}
  x_centroid: {formula: x_moment/amount}  # at first under the apex
  y_centroid: {formula: y_moment/amount}

expect:
  x_centroid: {value: c*(-313 - x0) + s*(-420 - y0), within: 1000/n, source: the exact rotation}
  y_centroid: {value: c*(-420 - y0) - s*(-313 - x0), within: 1000/n, source: the exact rotation}
  least: {value: 0, within: 1e-12, source: the scheme is monotone}
  amount: {value: 100*base/3, within: 0.1%, source: the pyramid's volume}

# Chizhova and Laeva's comparison of Goloviznin's CABARET with Rogov's bicompact scheme (All Facets
# of Mathematics and Mechanics, Tomsk, 2023): a sine and a step move at unit speed.
# The paper measures errors at the nodes; these are of the cell means. The limits are chosen.
title: A sine and a step carried by CABARET and the bicompact scheme
parameters: {n: 200, courant: 0.2}

grid:
  x: {from: 0, to: 2, cells: n}

flow:
  prescribed: [1]

scalars:  # the mean of sin x over a cell is its central value times n*sin(1/n)
  sine_cabaret: {initial: n*sin(1/n)*sin(x), convection: cabaret}
  sine_bicompact: {initial: n*sin(1/n)*sin(x), convection: bicompact}
  step_cabaret: {initial: abs(x - 0.5) < 0.25, convection: cabaret}
  step_bicompact: {initial: abs(x - 0.5) < 0.25, convection: bicompact}

boundaries:
  x_min: {sine_cabaret: sin(-t), sine_bicompact: sin(-t), step_cabaret: 0, step_bicompact: 0}

time: {end: 1, step: courant*2/n}

monitors:
  sine_error_cabaret: {max: abs(sine_cabaret - n*sin(1/n)*sin(x - t))}
  sine_error_bicompact: {max: abs(sine_bicompact - n*sin(1/n)*sin(x - t))}
  step_error_cabaret: {rms: step_cabaret - (abs(x - t - 0.5) < 0.25)}
  step_error_bicompact: {rms: step_bicompact - (abs(x - t - 0.5) < 0.25)}
  top_cabaret: {max: step_cabaret}
  top_bicompact: {max: step_bicompact}  # a linear scheme of third order overshoots
  amount_cabaret: {integral: step_cabaret}

expect:
  sine_error_cabaret: {value: 0, within: 2e-5, source: exact solution}
  sine_error_bicompact: {value: 0, within: 1e-6, source: exact solution}
  step_error_cabaret: {value: 0, within: 0.067, source: Chizhova and Laeva's error at the nodes}
  step_error_bicompact: {value: 0, within: 0.059, source: Chizhova and Laeva's error at the nodes}
  top_cabaret: {value: 1, within: 1e-12, source: no new extrema}
  amount_cabaret: {value: 0.5, within: 1e-12, source: conservation}

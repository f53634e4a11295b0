# A combustion front with a stiff source (after Shokin, Shurina and Itkina, CITech 2015). Fuel Y
# burns at the rate k H^2 Y and releases the heat H. The law and its constants are chosen: with equal
# diffusivities H + Y stays 1, and the front is Zeldovich's, of speed sqrt(k D/2).
title: A reaction front of known speed
parameters: {n: 500, k: 2000, D: 0.001, speed: sqrt(k*D/2), width: D/speed}

grid:
  x: {from: 0, to: 0.1, cells: n}

scalars:
  H: {initial: 1/(1 + exp((x - 0.02)/width)), diffusivity: D, source: k*H^2*Y}
  Y: {initial: 1 - 1/(1 + exp((x - 0.02)/width)), diffusivity: D, source: -k*H^2*Y}

time: {end: 0.06}

monitors:
  front: {crossing: H - 0.5}
  front_speed: {formula: (front - 0.02)/0.06}
  total: {mean: H + Y}

expect:
  front_speed: {value: speed, within: 0.2%, source: exact solution}
  total: {value: 1, within: 1e-8, source: conservation}

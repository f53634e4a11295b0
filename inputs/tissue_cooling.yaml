# Cooling the skin shows a cyst beneath it, after Akulova and Sheremet (All Facets of Mathematics and
# Mechanics, Tomsk, 2023). Pennes's bioheat equation in SI units and degrees Celsius. The tissue first
# settles in a warm room; the left side is a plane of symmetry.
title: Skin cooled above a cyst
parameters:
  n: 40
  perfusion: 920*3000*1.8e-4  # the blood's density, heat capacity and rate
  settled: 50000
  cooling: 600  # chosen

grid:  # y is the depth; both sizes are chosen
  x: {from: 0, to: 0.16, cells: n, stretch: 6, cluster: min}
  y: {from: 0, to: 0.08, cells: n, stretch: 6, cluster: min}

materials:
  tissue: {density: 920, heat_capacity: 3000, conductivity: 0.42, heat_source: perfusion*(37 - T) + 450}
  fluid: {density: 920, heat_capacity: 3000, conductivity: 0.56}  # the capacity is chosen

regions:
  cyst: {material: fluid, sphere: {center: [0, 0.025], radius: 0.01}}  # chosen within the paper's range

heat:
  initial: 37

boundaries:  # chosen
  y_min: {T: {transfer: 10, ambient: "if(t <= settled, 22, 5)"}}
  y_max: {T: 37}

time: {end: settled + cooling}

monitors:
  over_cyst: {value: T, at: [0, 0]}
  healthy: {value: T, at: [0.16, 0]}
  contrast: {formula: over_cyst - healthy}
  healthy_at_rest: {formula: healthy, statistic: max, after: 0.9*settled}

expect:
  healthy_at_rest: {value: 31.36204, within: 0.005, source: exact solution without the cyst}

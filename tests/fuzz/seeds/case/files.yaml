#set n=5
#set grid.y[1].cells=4
#set time.step=null
#set output.slices.edge={box: {x: [0, 0.5]}, stride: 2}
parameters: {n: 4, k0: f(0.5)}
tables: {f: {file: f.csv, x: x, y: radius}, g: {points: [[0, 1], [1, k0]], outside: periodic}}
grid:
  x: &axis {from: 0, to: 1, cells: n}
  y: [{<<: *axis, to: 0.5}, {to: 1, cells: 3, stretch: 2, cluster: min}]
materials: {air: {conductivity: [1, g(T)]}, steel: {conductivity: 20}}
contacts: {joint: {between: [air, steel], resistance: 0.1}}
regions:
  scan: {voxels: {file: scan.h5, box: {x: [0, 0.5]}, materials: {1: steel, 7: air}}}
  rest: {voxels: {file: scan.h5, dataset: material, label: 2}, outside: true}
  part: {material: steel, stl: {file: part.stl, scale: 0.5, rotate: 30, translate: [0.5, 0]}}
  land: {material: steel, terrain: {file: land.asc, scale: [1, 1, -1]}}
  rod: {material: steel, cylinder: {from: [0, 0], to: [1, 1], radius: 0.1}}
  balls: {spheres: {file: balls.csv, scale: 2}}
  gap: {material: none, box: {x: [0.1, 0.3], y: [0.6, 0.7]}}
heat: {initial: {file: earlier.h5, field: T}, point_sources: {lamp: {at: [0.9, 0.9], rate: t}}}
boundaries: {gap: {T: {transfer: 1, ambient: 2}}}
time: {end: 1, step: 0.1, scheme: weighted, weight: 0.6}
solver: {linear: buleev, max_iterations: 50}
statistics: {means: {M: T}, covariances: {V: [T, x]}, after: 0.5, along: [x]}
monitors: {hot: {max: T, over: rod, statistic: mean}, front: {crossing: T - 1, over: {y: 0.9}, nth: 2}}
output:
  every: 0.5
  derived: {flow: [dT_dx, dT_dy]}
  compression: gzip
  precision: single
  mpi_hints: {cb_nodes: 2}
  slices: {mid: {plane: {y: 0.5}, fields: [T]}}
stop: {when: hot > 2}
checkpoint: {steps: 5, wall_minutes: 1}

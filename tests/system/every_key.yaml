# Cases for test_schema.py that between them use every key, and leave room for every keyword that
# the reader does not list. They are read and never run. A name of the user's starts with "my".
title: A rod
parameters: {my_n: 4}
tables:
  my_points: {points: [[0, 1], [1, 2]], outside: hold}
  my_file: {file: shapes.csv, x: x_min, y: x_max}
grid:
  coordinates: cartesian
  x: [{from: 0, to: 1, cells: my_n, stretch: 2, cluster: min, periodic: false}]
materials:
  my_steel: {density: 1, heat_capacity: 1, conductivity: 1, heat_source: 1}
  my_copper: {conductivity: 2}
contacts: {my_joint: {between: [my_steel, my_copper], resistance: 1}}
regions: none
heat: {initial: &earlier {file: earlier.h5, field: T}, source: 1, unit: kelvin}
scalars: {my_C: {initial: *earlier, diffusivity: 1, source: 1, steady: true}}
boundaries:
  x_min: {T: {flux: 1, transfer: 1, ambient: 300, emissivity: 1}, my_C: {value: 1}}
  x_max: {T: 1}
time: steady
solver: {tolerance: 1e-6, max_iterations: 10, linear: auto}
statistics: none
monitors: {my_front: {crossing: T, nth: 2}}
profiles: none
output: none
stop: {when: my_front > 1}
checkpoint: {wall_minutes: 1, steps: 1}
expect: {my_front: {value: 1, within: 1%, source: a guess}}
---
title: Shapes from files
grid: {x: &axis {to: 1, cells: 4}, y: *axis, z: *axis}
regions:
  my_part: {stl: {file: part.stl, scale: 1, rotate: [0, 0, 0], translate: [0, 0, 0]}}
  my_land: {terrain: {file: shapes.csv, x: x, y: y, z: z, scale: 1, translate: [0, 0, 0]}}
  my_balls: {spheres: &list {file: shapes.csv, scale: 1}}
  my_bricks: {boxes: *list}
  my_rods: {cylinders: *list}
  my_pores:
    voxels: {file: map.h5, dataset: material, label: 1, box: {x: [0, 1], y: [0, 1], z: [0, 1]}}
  my_scan: {voxels: {file: map.h5, materials: {1: none}}}
scalars: {my_C: {drift: [0, 0, 1], convection: cabaret}}
time: {end: 1, step: 0.5, scheme: weighted, weight: 1}
monitors: none
stop: none
expect: none
---
title: Places
grid: {x: &axis {to: 1, cells: 4}, y: *axis, z: *axis}
materials: {my_steel: {conductivity: 1}}
regions:
  my_box: {material: my_steel, outside: false, box: &box {x: [0, 1], y: [0, 1], z: [0, 1]}}
  my_ball: {sphere: {center: [0, 0, 0], radius: 1}}
  my_rod: {cylinder: {from: [0, 0, 0], to: [1, 0, 0], radius: 1}}
  my_half: {where: x < 0.5}
heat: {point_sources: &sources {my_spot: {at: &point {x: 0, y: 0, z: 0}, rate: 1}}}
scalars: {my_C: {point_sources: *sources}}
boundaries: {y_min: , y_max: , z_min: , z_max: , my_patch: {side: x_min, where: y > 0}}
time: {end: 1}
monitors:
  my_value: {value: T, at: *point}
  my_least: {min: T, over: *point}
  my_most: {max: T, statistic: mean, after: 0}
  my_mean: {mean: T}
  my_rms: {rms: T}
  my_sum: {integral: T}
  my_formula: {formula: t}
profiles: {my_line: {from: *point, to: {x: 1, y: 1, z: 1}, points: 2}}
output: {slices: {my_point: {plane: *point}, my_box: {box: *box, stride: 1}}}
---
title: Output
grid: {x: {to: 1, cells: 4}}
regions: {my_half: {where: x < 0.5}}
flow: {prescribed: [1]}
scalars: {my_C: {initial: 0}}
time: {end: 1, cfl: 1, refinement: 2}
statistics:
  - {means: {my_mean: u}, variances: {my_uu: u}, covariances: {my_uC: [u, my_C]}, after: 0,
     along: x, every: 1}
output:
  <<: &series {every: 1, fields: all, derived: {my_twice: 2*u}, precision: single, compression: 1}
  monitors_every: 1
  mpi_hints: {my_hint: 1}
  slices: {my_slice: *series}
---
title: A given stream
grid: {x: &axis {to: 1, cells: 4}, y: *axis}
flow: {stream_function: y}
scalars: {my_C: }
time: steady
---
title: Sound, pores, ice and a deposit
grid: {x: &axis {to: 1, cells: 4}, y: *axis, z: *axis}
materials:
  my_water:
    {viscosity: 1, conductivity: 1, expansion: 1, permeability: 1, forchheimer: 1,
     melting: {solidus: 0, liquidus: 1, latent_heat: 1, mushy_constant: 1}}
regions: {my_scale: {material: none, deposit: {when: T > 1, for: 1}}}
flow:
  {initial: {file: earlier.h5, field: velocity}, force: [0, 0, 0], gravity: [0, 0, -1],
   reference_temperature: 0, convection: central, sound_speed: 10, initial_pressure: 0,
   turbulence: none}
heat: {initial: 0, convection: quick}
boundaries:
  x_min: {velocity: [1, 0, 0], T: {inflow: 1}}
  x_max: {pressure: 0}
  y_min: {flow_rate: 1}
  y_max: {total_pressure: 0}
  z_min: {slip: true}
  z_max: {stress: [1, 0, 0]}
time: {end: 1}
solver: {coupling: auto}
monitors:
  my_flux: {flux: T, over: x_min}
  my_drag: {force: x, over: z_min}
  my_torque: {torque: z, over: z_min, about: [0, 0, 0]}
  my_thrust: {momentum_flux: x, over: x_min}
  my_loss: {locked: T}
---
title: Eddies over a bed
grid: {x: {to: 1, cells: 4, periodic: true}, y: {to: 1, cells: 4}}
materials: {my_water: {viscosity: 1, conductivity: 1}}
regions:
  my_sand:
    material: none
    bed: {height: 0.5, floor: 0, grain_size: 1e-3, relative_density: 2, gravity: 1, porosity: 0.5,
          critical_shields: 0.1, load_factor: 1, slope_factor: 1, repose_angle: 30, supply: 1,
          acceleration: 1, after: 0}
flow: {initial: [0, 0], flow_rate: 1, turbulence: {model: wale, constant: 0.3}}
heat: {turbulent_prandtl: 1}
scalars: {my_C: {turbulent_schmidt: 1}}
boundaries: {my_sand: {roughness_length: 1e-3}, y_max: {drag_coefficient: 1}}
time: {end: 1}
monitors: {my_push: {driving_force: x}, my_grains: {sediment: held}}
---
title: Mean flow in a pipe
grid: {coordinates: axisymmetric, x: &axis {to: 1, cells: 4}, y: *axis}
materials: {my_water: {viscosity: 1, conductivity: 1}}
flow:
  turbulence: {model: k_epsilon, k: 1, epsilon: 1, convection: minmod, fluxes: algebraic,
               T_variance: 0, initial: {file: earlier.h5}}
heat:
boundaries: {x_min: {velocity: [1, 0], k: 1, epsilon: 1, T_variance: 0}}
time: steady

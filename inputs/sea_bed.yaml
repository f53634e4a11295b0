# After Chistyakov and Semenyakina, Southern Federal University. A sea bed is rebuilt from scattered
# soundings, and a solute seeps from it into the water. All values are chosen: the 200 soundings
# sample a known bed, so that the result can be judged.
title: Sea bed from soundings
parameters: {n: 16, seepage: 1e-6}

grid:
  x: {from: 0, to: 2000, cells: 2*n}
  y: {from: 0, to: 1000, cells: n}
  z: {from: -22, to: 0, cells: n}

regions:
  bed:
    material: none
    terrain: {file: sea_bed.csv, x: east, y: north, z: depth, scale: [1, 1, -1]}

scalars:
  C: {diffusivity: 1e-3}

boundaries:
  bed: {C: {flux: seepage}}
  z_max: {C: 0}

time: steady

monitors:
  volume: {integral: 1}
  at_sounding: {integral: 1, over: {x: 1024, y: 950}}
  between: {integral: 1, over: {x: 1500, y: 250}}
  escape: {flux: C, over: z_max}

expect:
  volume: {value: 14*2000*1000, within: 0.1%, source: the known bed}
  at_sounding: {value: 14.3456, within: 1e-6, source: the first sounding}
  between: {value: 15 - 4*cos(pi/4), within: 0.1%, source: the known bed}
  escape: {value: -seepage*2000*1000, within: 0.1%, source: the balance over a nearly level bed}

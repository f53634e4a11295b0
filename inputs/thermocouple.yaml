# After Milosevic, Rychkov, Kontrec and Taseiko, CITech-2015. A burning surface at 650 K recedes
# towards a metal bead on two wires, which reads less than the undisturbed wave. The wires lie in
# the plane z = 0, so a quarter of the problem is solved. The domain's size and the start are chosen.
title: Thermocouple in a burning propellant
parameters:
  R: 100e-6          # of the bead
  wire: 0.2          # radius, over the bead's
  angle: 30*pi/180   # between a wire and the axis
  speed: 1e-3
  n: 4               # cells a radius
  D: 0.3012/(1600*1255.2)/speed   # thickness of the thermal wave
  start: R + 4*D
  finish: 1.5*R
  far: 3*R + 6*D

grid:
  x:
    - {from: -far, to: -2*R, cells: 3*n, stretch: 6, cluster: max}
    - {to: 2*R, cells: 4*n}
    - {to: start + R, cells: 5*n, stretch: 2, cluster: min}
  y: [{from: 0, to: 2*R, cells: 2*n}, {to: far, cells: 2*n, stretch: 8, cluster: min}]
  z: [{from: 0, to: 2*R, cells: 2*n}, {to: far, cells: 2*n, stretch: 8, cluster: min}]

materials:
  propellant: {density: 1600, heat_capacity: 1255.2, conductivity: 0.3012}
  metal: {density: 8000, heat_capacity: 836.8, conductivity: 66.94}

regions:
  lead:
    material: metal
    cylinder: {from: [0, 0, 0], to: [-2*far*cos(angle), 2*far*sin(angle), 0], radius: wire*R}
  bead: {material: metal, sphere: {center: [0, 0, 0], radius: R}}
  flame: {material: none, where: x > start - speed*t}

heat:
  initial: 300 + 350*exp((x - start)/D)

boundaries:
  flame: {T: 650}

time: {end: (start - finish)/speed, step: D/speed/20}

monitors:
  reading: {mean: T, over: bead}
  undisturbed: {formula: 300 + 350*exp((speed*t - start)/D)}
  lag: {formula: undisturbed - reading}
  distant: {value: T, at: [0, far, far]}

expect:
  distant: {value: 300 + 350*exp(-finish/D), within: 1.5, source: the travelling wave}

# Half of a square column with one warm face, from the standard on thermal bridges in buildings.
# A program passes if all 28 temperatures are within 0.1 K of the standard's table.
title: ISO 10211, validation case 1
parameters: {n: 64}

grid:
  x: {from: 0, to: 1, cells: n}
  y: {from: 0, to: 2, cells: 2*n}

materials:
  column: {conductivity: 1}

heat:
  initial: 0

boundaries:  # x_max is the plane of symmetry
  y_max: {T: 20}
  x_min: {T: 0}
  y_min: {T: 0}

time: steady

monitors:  # T_i_j lies at x = i/4, y = j/4
  T_1_7: {value: T, at: [0.25, 1.75]}
  T_2_7: {value: T, at: [0.5, 1.75]}
  T_3_7: {value: T, at: [0.75, 1.75]}
  T_4_7: {value: T, at: [1, 1.75]}
  T_1_6: {value: T, at: [0.25, 1.5]}
  T_2_6: {value: T, at: [0.5, 1.5]}
  T_3_6: {value: T, at: [0.75, 1.5]}
  T_4_6: {value: T, at: [1, 1.5]}
  T_1_5: {value: T, at: [0.25, 1.25]}
  T_2_5: {value: T, at: [0.5, 1.25]}
  T_3_5: {value: T, at: [0.75, 1.25]}
  T_4_5: {value: T, at: [1, 1.25]}
  T_1_4: {value: T, at: [0.25, 1]}
  T_2_4: {value: T, at: [0.5, 1]}
  T_3_4: {value: T, at: [0.75, 1]}
  T_4_4: {value: T, at: [1, 1]}
  T_1_3: {value: T, at: [0.25, 0.75]}
  T_2_3: {value: T, at: [0.5, 0.75]}
  T_3_3: {value: T, at: [0.75, 0.75]}
  T_4_3: {value: T, at: [1, 0.75]}
  T_1_2: {value: T, at: [0.25, 0.5]}
  T_2_2: {value: T, at: [0.5, 0.5]}
  T_3_2: {value: T, at: [0.75, 0.5]}
  T_4_2: {value: T, at: [1, 0.5]}
  T_1_1: {value: T, at: [0.25, 0.25]}
  T_2_1: {value: T, at: [0.5, 0.25]}
  T_3_1: {value: T, at: [0.75, 0.25]}
  T_4_1: {value: T, at: [1, 0.25]}

expect:
  T_1_7: {value: 9.7, within: 0.1, source: ISO 10211}
  T_2_7: {value: 13.4, within: 0.1, source: ISO 10211}
  T_3_7: {value: 14.7, within: 0.1, source: ISO 10211}
  T_4_7: {value: 15.1, within: 0.1, source: ISO 10211}
  T_1_6: {value: 5.3, within: 0.1, source: ISO 10211}
  T_2_6: {value: 8.6, within: 0.1, source: ISO 10211}
  T_3_6: {value: 10.3, within: 0.1, source: ISO 10211}
  T_4_6: {value: 10.8, within: 0.1, source: ISO 10211}
  T_1_5: {value: 3.2, within: 0.1, source: ISO 10211}
  T_2_5: {value: 5.6, within: 0.1, source: ISO 10211}
  T_3_5: {value: 7.0, within: 0.1, source: ISO 10211}
  T_4_5: {value: 7.5, within: 0.1, source: ISO 10211}
  T_1_4: {value: 2.0, within: 0.1, source: ISO 10211}
  T_2_4: {value: 3.6, within: 0.1, source: ISO 10211}
  T_3_4: {value: 4.7, within: 0.1, source: ISO 10211}
  T_4_4: {value: 5.0, within: 0.1, source: ISO 10211}
  T_1_3: {value: 1.3, within: 0.1, source: ISO 10211}
  T_2_3: {value: 2.3, within: 0.1, source: ISO 10211}
  T_3_3: {value: 3.0, within: 0.1, source: ISO 10211}
  T_4_3: {value: 3.2, within: 0.1, source: ISO 10211}
  T_1_2: {value: 0.7, within: 0.1, source: ISO 10211}
  T_2_2: {value: 1.4, within: 0.1, source: ISO 10211}
  T_3_2: {value: 1.8, within: 0.1, source: ISO 10211}
  T_4_2: {value: 1.9, within: 0.1, source: ISO 10211}
  T_1_1: {value: 0.3, within: 0.1, source: ISO 10211}
  T_2_1: {value: 0.6, within: 0.1, source: ISO 10211}
  T_3_1: {value: 0.8, within: 0.1, source: ISO 10211}
  T_4_1: {value: 0.9, within: 0.1, source: ISO 10211}

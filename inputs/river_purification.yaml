# Self-purification of a river (Amzarakova and Mikhailov, Tomsk 2023). Organic matter L decays and
# uses up oxygen, whose deficit D the air makes good. Units are km, days and mg/l. The paper gives
# L0 and the biofilter's rate k; the other constants are chosen. With uniform data the equations
# have an exact solution. Try --set k=0 for the river without its filter.
title: Organic matter and oxygen deficit in a river with a biofilter
parameters:
  n: 50
  L0: 0.619
  k: 4.4
  k1: 0.3     # decay
  k2: 0.9     # reaeration
  k3: 0.1     # settling
  JB: 0.2     # from the bed
  J: 0.05     # J1 + J2 - J3: respiration and the bed's demand, less photosynthesis
  D0: 0.5
  days: 1
  K: k1 + k3 + k
  L_end: JB/K
  D_end: (k1*L_end + J)/k2
  D_fast: k1*(L0 - L_end)/(k2 - K)

grid:
  x: {from: 0, to: 50, cells: n}

flow: {prescribed: 20}

scalars:
  L: {initial: L0, diffusivity: 1, source: -K*L + JB}
  D: {initial: D0, diffusivity: 1, source: k1*L - k2*D + J}

time: {end: days}

monitors:
  organic: {value: L, at: 25}
  deficit: {value: D, at: 25}

expect:
  organic: {value: L_end + (L0 - L_end)*exp(-K*days), within: 0.025%, source: exact solution}
  deficit:
    value: D_end + D_fast*exp(-K*days) + (D0 - D_end - D_fast)*exp(-k2*days)
    within: 0.025%
    source: exact solution

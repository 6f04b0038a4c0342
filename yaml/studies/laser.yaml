# Delayed feedback with a phase near a Hopf point, as in a laser: a complex characteristic function.
parameters:
  tau: {from: 0.1, to: 12, points: 120}
  k: {from: 0, to: 2, points: 60}
  phase: 0.3
model:
  kind: characteristic
  function: s - 0.1 - 1i + k*exp(phase*1i)*(1 - exp(-tau*s))

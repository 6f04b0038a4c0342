# The delayed oscillator of the paper at its size, 1002, with gains that give a smooth abscissa.
parameters:
  w: {from: 0.9, to: 1.1, points: 30}
  zeta: {from: 0.1, to: 0.2, points: 30}
  K1: 0.2
  K2: 0.2
model:
  kind: delay
  terms:
    - matrix: [[0, 1], [-w^2, -2*w*zeta]]
    - {matrix: [[0, 0], [K1, K2]], delay: 1}
solver: {method: shift-invert-pra, nodes: 500}

# x'' + 2 w zeta x' + w^2 x = K1 x(t - 1) + K2 x'(t - 1), over its frequency and damping.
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

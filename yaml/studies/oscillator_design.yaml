# State feedback with one second of delay for an uncertain oscillator: `rightmost optimize`.
parameters:
  w: {uniform: [0.9, 1.1]}
  zeta: {uniform: [0.1, 0.2]}
model:
  kind: closed-loop
  plant:
    A: [[0, 1], [-w^2, -2*w*zeta]]
    B: [[0], [1]]
  controller:
    D: [[{start: 0.2}, {start: 0.2}]]
    delay: 1
objective: {kind: mean}

# Mackey and Glass's blood cell model: where its positive equilibrium gives way to oscillation.
parameters:
  tau: {from: 0.1, to: 3, points: 120}
  beta: {from: 1.05, to: 3, points: 80}
  gamma: 1
  n: 10
model:
  kind: equations
  equations:
    - x' = beta*x(t - tau)/(1 + x(t - tau)^n) - gamma*x
  equilibrium: {x: 1}

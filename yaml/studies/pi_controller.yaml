# A PI controller for a first-order plant with dead time, over both gains and the dead time.
parameters:
  kp: {from: -0.5, to: 4, points: 60}
  ki: {from: 0.01, to: 3, points: 60}
  tau: {values: [0.5, 0.75, 1]}
model:
  kind: feedback
  plant: exp(-tau*s)/(s + 1)
  controller: kp + ki/s

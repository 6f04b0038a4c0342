# The PID gains with the fastest decay, for a plant whose dead time is known to a fifth.
parameters:
  kp: {start: 1}
  ki: {start: 0.2}
  kd: {start: 0.5}
  tau: {from: 1.6, to: 2.4, points: 5}
model:
  kind: feedback
  plant: exp(-tau*s)/((5*s + 1)*(s + 1))
  controller: kp + ki/s + kd*s/(0.1*s + 1)

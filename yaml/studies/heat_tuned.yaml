# The five-state model of a heat-transfer rig under tuned state feedback.
# The time constants of its heater and cooler vary. The generator has size 1030.
parameters:
  Th: {from: 12.6, to: 15.4, points: 30}
  Tc: {from: 22.5, to: 27.5, points: 30}
  k1: -0.4838
  k2: -2.3657
  k3: -3.8564
  k4: -4.9999
  k5: 0.2037
model:
  kind: delay
  terms:
    - matrix:
        - [0, 0, 0, 0, 0]
        - [1/3, -2/3, 0, 0, 0]
        - [0, 0, -1/3, 0, 0]
        - [0, 0, 0, 0, 0]
        - [0, 0, 0, -1, 0]
    - {delay: 6.5, size: 5, entries: [[1, 1, -1/Th]]}
    - {delay: 40, size: 5, entries: [[1, 2, 0.24/Th]]}
    - {delay: 13, size: 5, entries: [[2, 4, 1/3]]}
    - {delay: 18, size: 5, entries: [[3, 2, 0.94/3]]}
    - {delay: 2.8, size: 5, entries: [[4, 3, 0.81/Tc]]}
    - {delay: 9.2, size: 5, entries: [[4, 4, -1/Tc]]}
    - delay: 13.2
      coefficient: 0.39/Th
      size: 5
      entries: [[1, 1, k1], [1, 2, k2], [1, 3, k3], [1, 4, k4], [1, 5, k5]]
solver: {method: shift-invert-pra, nodes: 205}

version: 1
samples: 8
parameters: {a: &s {from: 1, to: 2, points: 3, scale: log}, b: {<<: *s, to: 3}, c: {normal: [0, 1]},
  d: {values: [1 2]}, e: a*b, k: {start: 1, bounds: [0, .inf]}}
model:
  kind: matrix
  mass: "[1 0; 0, e - 1]"
  terms: [{matrix: [0 1; -c -d]}, {u: [0, k], q: [1, 2]}, {size: 2, entries: [[1, 2, a]]}]
target: {nearest: 1+2i}
solver: {shift: [1, 2], eta_x: adaptive, linear: {preconditioner: ilu, parameters: {a: {b: 1}}}}

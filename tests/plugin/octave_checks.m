model = 'model: {kind: delay, terms: [{matrix: A, coefficient: p}, {matrix: S, coefficient: q}]}';
matrices = struct('A', [-1, 3; 0, -2], 'S', sparse([0, 0; 0, -1]));
evaluator = rightmost('parse', model, matrices, 'parameters.p', '{values: [1, 2, 3]}', ...
                      'parameters.q', '{values: [0, -10]}');
map = rightmost('map', evaluator);
assert(map.parameters.p, [1, 1; 2, 2; 3, 3]);
assert(map.real, [-1, 8; -2, 6; -3, 4], 1e-14);
assert(map.status, zeros(3, 2));
assert(jsondecode(map.summary).verified, 6);
assert(map.lower <= [-1, 8; -2, 6; -3, 4] & [-1, 8; -2, 6; -3, 4] <= map.upper);
assert(map.upper, map.lower, 1e-8);
assert(map.verdict, [0, 1; 0, 1; 0, 1]);
assert([map.worst_case.lower, map.worst_case.upper], [8, 8], 1e-8);
assert(map.worst_case.verdict, 'unstable');

three_roots = 'model: {kind: delay, terms: [{size: 3, entries: [[1, 1, 0.1], [3, 3, -2]]}]}';
worst_without = @(known) rightmost('map', rightmost('parse', three_roots, 'exclude', known)).worst_case;
assert(worst_without([]).verdict, 'unstable');
assert(worst_without(0.1).verdict, 'marginal');
assert(worst_without([0, 0.1]).upper, -2, 1e-8);
assert(worst_without('[0, 1/10]').verdict, 'stable');

logistic = 'model: {kind: equations, equations: "x'' = x*(c - x(t - 0.1))", equilibrium: {x: 2}}';
assert(rightmost('map', rightmost('parse', logistic, 'parameters.c', '{values: [2, 3]}')).equilibrium.x, [2; 3], 1e-14);
assert(isempty(fieldnames(map.equilibrium)));

[roots, multiplicity] = rightmost('roots', evaluator, [], -5, 3);
assert([roots, multiplicity], [-2, 1; -4, 1], 1e-14);
[right, left] = rightmost('eigenvectors', evaluator, [], 1);
assert(abs([right, left]), [1, 1 / sqrt(10); 0, 3 / sqrt(10)], 1e-12);
assert(isempty(rightmost('variables', evaluator).names));

scalar = 'model: {kind: characteristic, function: s + k*exp(-tau*s)}';
delayed = rightmost('parse', scalar, 'parameters.k', '{values: [1, 2]}', ...
                    'parameters.tau', '{from: 0, to: 3, points: 2}');
margins = rightmost('margin', delayed, [], 'tau');
assert([margins.parameters.k, margins.from, margins.to, margins.to_imag, margins.status], ...
       [1, 0, pi / 2, 1, 0; 2, 0, pi / 4, 2, 0], 1e-9);
box = rightmost('certify', delayed, [], 0, 1e-6);
assert(box.verdict, 'unstable');
assert(box.worst.k == 2 && box.upper - box.lower <= 1e-6);
assert(rightmost('certify', delayed, [], 1).verdict, 'stable');
chain = rightmost('parse', 'model: {kind: characteristic, function: (s + 3)*(2 - exp(-s))}');
assert(sort(imag(rightmost('roots', chain, [], -1, [], 13))), [0; 2; 4] * pi, 1e-10);

function expect_error(identifier, text, varargin)
  try
    rightmost(varargin{:});
    error('accepted');
  catch failure
    assert(failure.identifier, identifier);
    assert(~isempty(strfind(failure.message, text)));
  end
end

expect_error('rightmost:usage', 'each design variable', 'evaluate', evaluator, [1, 2]);
expect_error('rightmost:usage', 'the commands are', 'fly', evaluator);
expect_error('rightmost:usage', 'a real vector', 'parse', three_roots, 'exclude', 1i);
expect_error('rightmost:input', 'missing.yaml', 'open', 'missing.yaml');
rightmost('close', evaluator);
expect_error('rightmost:usage', 'not open', 'map', evaluator);
disp('done');

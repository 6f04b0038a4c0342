/* The MEX function `rightmost`, on the C interface. It needs only what the MEX interfaces of both
 * Octave and MATLAB have, with separate real and imaginary parts. See docs/interfaces.md. */

#include "rightmost/rightmost.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "mex.h"

/* Evaluators are known to the caller by number, so that a stale one is an error and no crash. */
enum { kMostOpen = 1024, kMostRoots = 10000, kMostInputs = 4 };
static rightmost_evaluator* open_evaluators[kMostOpen];
static double open_numbers[kMostOpen];
static double last_number = 0;

static const char* const kStatusNames[] = {"verified", "converged", "failed"};
static const char* const kVerdictNames[] = {"stable", "unstable", "marginal", "undecided"};

static void usage(const char* message) { mexErrMsgIdAndTxt("rightmost:usage", "%s", message); }

static void check(rightmost_error error) {
  if (error == RIGHTMOST_OK) return;
  mexErrMsgIdAndTxt(error == RIGHTMOST_BAD_INPUT ? "rightmost:input" : "rightmost:failed", "%s",
                    rightmost_last_error());
}

#ifdef HAVE_OCTAVE
/* MEX has no way to ask for Ctrl-C. The type of this flag differs between versions of Octave, but
 * its first byte does not. */
extern volatile char octave_signal_caught __attribute__((weak));
#endif

static int has_no_signal(double done, void* context) {
  (void)done;
  (void)context;
#ifdef HAVE_OCTAVE
  if (&octave_signal_caught != NULL) return octave_signal_caught == 0;
#endif
  return 1;
}

/* After a signal, the interpreter responds before its next statement. If it comes back, the signal
 * was no request to stop. */
static int must_repeat(rightmost_error error) {
  if (error == RIGHTMOST_CANCELLED) {
    mexEvalString("if true, end");
    return 1;
  }
  check(error);
  return 0;
}

static int is_real_double(const mxArray* array) { return mxIsDouble(array) && !mxIsComplex(array); }

static double scalar_of(const mxArray* array, const char* message) {
  if (!is_real_double(array) || mxGetNumberOfElements(array) != 1) usage(message);
  return mxGetScalar(array);
}

static void close_all(void) {
  for (int slot = 0; slot < kMostOpen; ++slot) {
    rightmost_evaluator_destroy(open_evaluators[slot]);
    open_evaluators[slot] = NULL;
  }
}

static int slot_of(const mxArray* handle) {
  const double number = scalar_of(handle, "expected an evaluator from rightmost('open', ...)");
  for (int slot = 0; slot < kMostOpen; ++slot) {
    if (open_evaluators[slot] != NULL && open_numbers[slot] == number) return slot;
  }
  usage("this evaluator is not open");
  return 0;
}

static rightmost_error define_matrix(rightmost_study* study, const char* name,
                                     const mxArray* matrix) {
  const int64_t rows = (int64_t)mxGetM(matrix);
  const int64_t columns = (int64_t)mxGetN(matrix);
  const int sparse = mxIsSparse(matrix);
  const int64_t count = sparse ? (int64_t)mxGetJc(matrix)[columns] : rows * columns;
  int64_t* indices = mxMalloc((size_t)(2 * count + 1) * sizeof(int64_t));
  int64_t column = 0;
  for (int64_t i = 0; i < count; ++i) {
    while (sparse && (int64_t)mxGetJc(matrix)[column + 1] <= i) ++column;
    indices[i] = sparse ? (int64_t)mxGetIr(matrix)[i] : i % rows;
    indices[count + i] = sparse ? column : i / rows;
  }
  const rightmost_error error = rightmost_study_define_sparse(
      study, name, rows, columns, count, indices, indices + count, mxGetPr(matrix));
  mxFree(indices);
  return error;
}

/* `exclude` takes a list, and here [0] cannot be told from 0. */
static int takes_list(const char* path) { return strcmp(path, "exclude") == 0; }

static const char* yaml_of(const mxArray* value, int as_list) {
  enum { kLongestNumber = 32 };
  if (mxIsChar(value)) return mxArrayToString(value);
  const size_t count = mxGetNumberOfElements(value);
  char* text = mxCalloc(count + 1, kLongestNumber);
  char* end = text;
  if (as_list) *end++ = '[';
  for (size_t i = 0; i < count; ++i) {
    end += snprintf(end, kLongestNumber, "%s%.17g", i == 0 ? "" : ", ",
                    as_list ? mxGetPr(value)[i] : mxGetScalar(value));
  }
  if (as_list) *end = ']';
  return text;
}

/* A struct defines matrices by its field names; a path and a value set a key. */
static void check_settings(int count, const mxArray* const* settings) {
  for (int i = 0; i < count; ++i) {
    if (mxIsStruct(settings[i]) && mxGetNumberOfElements(settings[i]) == 1) {
      for (int field = 0; field < mxGetNumberOfFields(settings[i]); ++field) {
        const mxArray* matrix = mxGetFieldByNumber(settings[i], 0, field);
        if (matrix == NULL || !is_real_double(matrix) || mxGetNumberOfDimensions(matrix) != 2) {
          usage("every field of the struct must be a real matrix");
        }
      }
    } else if (!mxIsChar(settings[i]) || ++i == count) {
      usage("after the study come a struct of matrices, and pairs of a name and a value");
    } else if (!mxIsChar(settings[i]) && !takes_list(mxArrayToString(settings[i - 1]))) {
      scalar_of(settings[i], "a value is a number or a string of YAML");
    } else if (!mxIsChar(settings[i]) &&
               (!is_real_double(settings[i]) || mxIsSparse(settings[i]))) {
      usage("exclude takes a real vector or a string of YAML");
    }
  }
}

static rightmost_error apply_settings(rightmost_study* study, int count,
                                      const mxArray* const* settings) {
  rightmost_error error = RIGHTMOST_OK;
  for (int i = 0; i < count && error == RIGHTMOST_OK; ++i) {
    if (mxIsStruct(settings[i])) {
      for (int field = 0; field < mxGetNumberOfFields(settings[i]) && error == RIGHTMOST_OK;
           ++field) {
        error = define_matrix(study, mxGetFieldNameByNumber(settings[i], field),
                              mxGetFieldByNumber(settings[i], 0, field));
      }
      continue;
    }
    const char* path = mxArrayToString(settings[i++]);
    error = rightmost_study_set(study, path, yaml_of(settings[i], takes_list(path)));
  }
  return error;
}

static mxArray* open_evaluator(int from_file, int count, const mxArray* const* inputs) {
  if (count < 1 || !mxIsChar(inputs[0])) usage("expected the study as a string");
  check_settings(count - 1, inputs + 1);
  int slot = 0;
  while (slot < kMostOpen && open_evaluators[slot] != NULL) ++slot;
  if (slot == kMostOpen) usage("too many evaluators are open; use rightmost('close', evaluator)");

  rightmost_study* study = NULL;
  const char* source = mxArrayToString(inputs[0]);
  check(from_file ? rightmost_study_load(source, &study) : rightmost_study_create(source, &study));
  rightmost_error error = apply_settings(study, count - 1, inputs + 1);
  if (error == RIGHTMOST_OK)
    error = rightmost_evaluator_create(study, 0, NULL, &open_evaluators[slot]);
  rightmost_study_destroy(study);
  check(error);
  rightmost_evaluator_set_progress(open_evaluators[slot], has_no_signal, NULL);
  open_numbers[slot] = ++last_number;
  return mxCreateDoubleScalar(last_number);
}

static int64_t variable_count(const rightmost_evaluator* evaluator) {
  int64_t count = 0;
  check(rightmost_evaluator_sizes(evaluator, &count, NULL));
  return count;
}

static mxArray* new_column(int64_t length) {
  return mxCreateDoubleMatrix((mwSize)length, 1, mxREAL);
}

static mxArray* variables_of(const rightmost_evaluator* evaluator) {
  const char* fields[] = {"names", "start", "lower", "upper"};
  const int64_t count = variable_count(evaluator);
  mxArray* names = mxCreateCellMatrix((mwSize)count, 1);
  mxArray* columns[] = {new_column(count), new_column(count), new_column(count)};
  for (int64_t i = 0; i < count; ++i) {
    const char* name = NULL;
    check(rightmost_evaluator_variable(evaluator, i, &name, mxGetPr(columns[0]) + i,
                                       mxGetPr(columns[1]) + i, mxGetPr(columns[2]) + i));
    mxSetCell(names, (mwIndex)i, mxCreateString(name));
  }
  mxArray* result = mxCreateStructMatrix(1, 1, 4, fields);
  mxSetFieldByNumber(result, 0, 0, names);
  for (int field = 1; field < 4; ++field) mxSetFieldByNumber(result, 0, field, columns[field - 1]);
  return result;
}

/* A missing or empty design is the start. */
static const double* design_of(const rightmost_evaluator* evaluator, const mxArray* design) {
  if (design == NULL || mxIsEmpty(design))
    return mxGetPr(mxGetField(variables_of(evaluator), 0, "start"));
  if (!is_real_double(design) || mxIsSparse(design) ||
      (int64_t)mxGetNumberOfElements(design) != variable_count(evaluator)) {
    usage("the design must be a real vector with a value for each design variable");
  }
  return mxGetPr(design);
}

/* The library runs the last axis fastest, and an array here the first. */
static mxArray* to_grid(const double* values, int64_t points, int64_t axes, const int64_t* shape) {
  mwSize* lengths = mxMalloc((size_t)(axes + 2) * sizeof(mwSize));
  for (int64_t axis = 0; axis < axes + 2; ++axis)
    lengths[axis] = axis < axes ? (mwSize)shape[axis] : 1;
  mxArray* grid =
      mxCreateNumericArray(axes < 2 ? 2 : (mwSize)axes, lengths, mxDOUBLE_CLASS, mxREAL);
  double* target = mxGetPr(grid);
  for (int64_t point = 0; point < points; ++point) {
    int64_t rest = point;
    int64_t place = 0;
    for (int64_t axis = axes - 1; axis >= 0; --axis) {
      place = place * shape[axis] + rest % shape[axis];
      rest /= shape[axis];
    }
    target[place] = values[point];
  }
  mxFree(lengths);
  return grid;
}

static void append_field(mxArray* structure, const char* name, mxArray* value) {
  mxSetFieldByNumber(structure, 0, mxAddField(structure, name), value);
}

static mxArray* worst_case_of(const rightmost_map* map) {
  double lower = 0;
  double upper = 0;
  rightmost_verdict verdict = RIGHTMOST_UNDECIDED;
  rightmost_map_worst_case(map, &lower, &upper, &verdict);
  mxArray* result = mxCreateStructMatrix(1, 1, 0, NULL);
  append_field(result, "lower", mxCreateDoubleScalar(lower));
  append_field(result, "upper", mxCreateDoubleScalar(upper));
  append_field(result, "verdict", mxCreateString(kVerdictNames[verdict]));
  return result;
}

static mxArray* map_of(rightmost_evaluator* evaluator, const double* design) {
  rightmost_map* map = NULL;
  while (must_repeat(rightmost_map_create(evaluator, design, &map))) continue;
  int64_t points = 0;
  int64_t axes = 0;
  int64_t parameters = 0;
  rightmost_map_sizes(map, &points, &axes, &parameters);
  int64_t* shape = mxMalloc((size_t)(axes + 1) * sizeof(int64_t));
  double* values = mxMalloc((size_t)(4 * points) * sizeof(double));
  rightmost_status* status = mxMalloc((size_t)points * sizeof(rightmost_status));
  rightmost_map_shape(map, shape);
  rightmost_map_results(map, values, values + points, values + 2 * points, status);
  for (int64_t i = 0; i < points; ++i) values[3 * points + i] = status[i];

  const char* fields[] = {"real", "imag", "residual", "status", "parameters", "summary"};
  mxArray* result = mxCreateStructMatrix(1, 1, 6, fields);
  for (int field = 0; field < 4; ++field)
    mxSetFieldByNumber(result, 0, field, to_grid(values + field * points, points, axes, shape));
  mxArray* grids = mxCreateStructMatrix(1, 1, 0, NULL);
  for (int64_t i = 0; i < parameters; ++i) {
    const char* name = NULL;
    rightmost_map_parameter(map, i, &name, values);
    const int field = mxAddField(grids, name);
    if (field >= 0) mxSetFieldByNumber(grids, 0, field, to_grid(values, points, axes, shape));
  }
  const char* summary = NULL;
  rightmost_map_summary(map, &summary);
  mxSetField(result, 0, "parameters", grids);
  mxSetField(result, 0, "summary", mxCreateString(summary));

  rightmost_verdict* verdicts = mxMalloc((size_t)points * sizeof(rightmost_verdict));
  rightmost_map_bounds(map, values, values + points, verdicts);
  for (int64_t i = 0; i < points; ++i) values[2 * points + i] = verdicts[i];
  append_field(result, "lower", to_grid(values, points, axes, shape));
  append_field(result, "upper", to_grid(values + points, points, axes, shape));
  append_field(result, "verdict", to_grid(values + 2 * points, points, axes, shape));
  append_field(result, "worst_case", worst_case_of(map));

  int64_t unknowns = 0;
  rightmost_map_equilibrium_size(map, &unknowns);
  mxArray* equilibrium = mxCreateStructMatrix(1, 1, 0, NULL);
  for (int64_t i = 0; i < unknowns; ++i) {
    const char* name = NULL;
    rightmost_map_equilibrium(map, i, &name, values);
    const int field = mxAddField(equilibrium, name);
    if (field >= 0) mxSetFieldByNumber(equilibrium, 0, field, to_grid(values, points, axes, shape));
  }
  append_field(result, "equilibrium", equilibrium);
  rightmost_map_destroy(map);
  return result;
}

static double scalar_or(const mxArray* array, double fallback, const char* message) {
  return array == NULL || mxIsEmpty(array) ? fallback : scalar_of(array, message);
}

static mxArray* margins_of(rightmost_evaluator* evaluator, const mxArray* const* inputs) {
  if (inputs[1] == NULL || !mxIsChar(inputs[1]))
    usage("expected rightmost('margin', evaluator, design, name)");
  const double* design = design_of(evaluator, inputs[0]);
  const char* along = mxArrayToString(inputs[1]);
  const double below = scalar_or(inputs[2], 0, "below must be a number");
  rightmost_margins* margins = NULL;
  while (must_repeat(rightmost_margins_create(evaluator, design, along, below, &margins))) continue;
  int64_t count = 0;
  int64_t parameters = 0;
  rightmost_margins_sizes(margins, &count, &parameters);

  const char* fields[] = {"from", "to", "from_imag", "to_imag", "status"};
  mxArray* result = mxCreateStructMatrix(1, 1, 5, fields);
  double* columns[5];
  for (int field = 0; field < 5; ++field) {
    mxArray* column = new_column(count);
    columns[field] = mxGetPr(column);
    mxSetFieldByNumber(result, 0, field, column);
  }
  rightmost_status* status = mxMalloc((size_t)(count + 1) * sizeof(rightmost_status));
  rightmost_margins_results(margins, columns[0], columns[1], columns[2], columns[3], status);
  for (int64_t i = 0; i < count; ++i) columns[4][i] = status[i];
  mxArray* others = mxCreateStructMatrix(1, 1, 0, NULL);
  for (int64_t i = 0; i < parameters; ++i) {
    const char* name = NULL;
    mxArray* column = new_column(count);
    rightmost_margins_parameter(margins, i, &name, mxGetPr(column));
    const int field = mxAddField(others, name);
    if (field >= 0) mxSetFieldByNumber(others, 0, field, column);
  }
  const char* warnings = NULL;
  rightmost_margins_warnings(margins, &warnings);
  append_field(result, "parameters", others);
  append_field(result, "warnings", mxCreateString(warnings));
  rightmost_margins_destroy(margins);
  return result;
}

static mxArray* certificate_of(rightmost_evaluator* evaluator, const mxArray* const* inputs) {
  const double* design = design_of(evaluator, inputs[0]);
  const double below = scalar_or(inputs[1], 0, "below must be a number");
  const double gap = scalar_or(inputs[2], 0, "gap must be a number");
  const double budget = scalar_or(inputs[3], 0, "budget must be a number");
  if (!(budget >= 0 && budget < 1e15)) usage("budget must be a number of cells");
  rightmost_certificate* box = NULL;
  while (must_repeat(
      rightmost_certificate_create(evaluator, design, below, gap, (int64_t)budget, &box)))
    continue;
  rightmost_verdict verdict = RIGHTMOST_UNDECIDED;
  double lower = 0;
  double upper = 0;
  int64_t parameters = 0;
  const char* json = NULL;
  rightmost_certificate_results(box, &verdict, &lower, &upper, &parameters, &json);
  mxArray* worst = mxCreateStructMatrix(1, 1, 0, NULL);
  for (int64_t i = 0; i < parameters; ++i) {
    const char* name = NULL;
    double value = 0;
    rightmost_certificate_worst(box, i, &name, &value);
    const int field = mxAddField(worst, name);
    if (field >= 0) mxSetFieldByNumber(worst, 0, field, mxCreateDoubleScalar(value));
  }
  mxArray* result = mxCreateStructMatrix(1, 1, 0, NULL);
  append_field(result, "verdict", mxCreateString(kVerdictNames[verdict]));
  append_field(result, "lower", mxCreateDoubleScalar(lower));
  append_field(result, "upper", mxCreateDoubleScalar(upper));
  append_field(result, "worst", worst);
  append_field(result, "summary", mxCreateString(json));
  rightmost_certificate_destroy(box);
  return result;
}

static int64_t point_of(const mxArray* point) {
  if (point == NULL || mxIsEmpty(point)) return 0;
  const double number = scalar_of(point, "the point must be a number");
  if (!(number >= 1 && number < 1e15) || number != (double)(int64_t)number)
    usage("points count from 1");
  return (int64_t)number - 1;
}

static void roots_of(rightmost_evaluator* evaluator, const mxArray* const* inputs,
                     mxArray** results) {
  if (inputs[1] == NULL) usage("expected rightmost('roots', evaluator, design, right_of)");
  const double* design = design_of(evaluator, inputs[0]);
  const double right_of = scalar_of(inputs[1], "right_of must be a number");
  const double below_imag = scalar_or(inputs[3], INFINITY, "below_imag must be a number");
  int64_t count = kMostRoots;
  double* parts = NULL;
  int64_t* multiplicity = NULL;
  for (int64_t capacity = 0; capacity < count;) {
    capacity = count;
    parts = mxMalloc((size_t)(2 * capacity) * sizeof(double));
    multiplicity = mxMalloc((size_t)capacity * sizeof(int64_t));
    while (must_repeat(rightmost_roots_below(evaluator, design, right_of, below_imag,
                                             point_of(inputs[2]), capacity, parts, parts + capacity,
                                             multiplicity, NULL, &count)))
      continue;
    if (count <= capacity) memmove(parts + count, parts + capacity, (size_t)count * sizeof(double));
  }
  results[0] = mxCreateDoubleMatrix((mwSize)count, 1, mxCOMPLEX);
  results[1] = new_column(count);
  for (int64_t i = 0; i < count; ++i) {
    mxGetPr(results[0])[i] = parts[i];
    mxGetPi(results[0])[i] = parts[count + i];
    mxGetPr(results[1])[i] = (double)multiplicity[i];
  }
}

static void eigenvectors_of(rightmost_evaluator* evaluator, const mxArray* const* inputs,
                            mxArray** results) {
  int64_t states = 0;
  check(rightmost_evaluator_sizes(evaluator, NULL, &states));
  double* parts = mxMalloc((size_t)(4 * states) * sizeof(double));
  while (must_repeat(rightmost_eigenvectors(evaluator, design_of(evaluator, inputs[0]),
                                            point_of(inputs[1]), parts, parts + 2 * states)))
    continue;
  for (int64_t side = 0; side < 2; ++side) {
    results[side] = mxCreateDoubleMatrix((mwSize)states, 1, mxCOMPLEX);
    for (int64_t i = 0; i < states; ++i) {
      mxGetPr(results[side])[i] = parts[2 * (side * states + i)];
      mxGetPi(results[side])[i] = parts[2 * (side * states + i) + 1];
    }
  }
}

static void run_on_evaluator(const char* command, int slot, const mxArray* const* inputs,
                             mxArray** results) {
  rightmost_evaluator* evaluator = open_evaluators[slot];
  double objective = 0;
  int smooth = 0;
  rightmost_status status = RIGHTMOST_FAILED;
  if (strcmp(command, "evaluate") == 0) {
    results[1] = new_column(variable_count(evaluator));
    while (must_repeat(rightmost_evaluate(evaluator, design_of(evaluator, inputs[0]), &objective,
                                          mxGetPr(results[1]), &smooth, &status)))
      continue;
    results[0] = mxCreateDoubleScalar(objective);
    results[2] = mxCreateLogicalScalar(smooth != 0);
    results[3] = mxCreateString(kStatusNames[status]);
  } else if (strcmp(command, "optimize") == 0) {
    results[0] = new_column(variable_count(evaluator));
    while (
        must_repeat(rightmost_optimize(evaluator, mxGetPr(results[0]), &objective, &status, NULL)))
      continue;
    results[1] = mxCreateDoubleScalar(objective);
    results[2] = mxCreateString(kStatusNames[status]);
  } else if (strcmp(command, "variables") == 0) {
    results[0] = variables_of(evaluator);
  } else if (strcmp(command, "map") == 0) {
    results[0] = map_of(evaluator, design_of(evaluator, inputs[0]));
  } else if (strcmp(command, "margin") == 0) {
    results[0] = margins_of(evaluator, inputs);
  } else if (strcmp(command, "certify") == 0) {
    results[0] = certificate_of(evaluator, inputs);
  } else if (strcmp(command, "roots") == 0) {
    roots_of(evaluator, inputs, results);
  } else if (strcmp(command, "eigenvectors") == 0) {
    eigenvectors_of(evaluator, inputs, results);
  } else if (strcmp(command, "close") == 0) {
    rightmost_evaluator_destroy(evaluator);
    open_evaluators[slot] = NULL;
  } else {
    usage(
        "the commands are open, parse, variables, evaluate, map, margin, certify, roots, "
        "eigenvectors, optimize and close");
  }
}

void mexFunction(int nlhs, mxArray* plhs[], int nrhs, const mxArray* prhs[]) {
  if (rightmost_abi_version() != RIGHTMOST_ABI_VERSION)
    usage("the library has another ABI version; rebuild the MEX file");
  if (nrhs < 2 || !mxIsChar(prhs[0]))
    usage("expected a command and its arguments, as in rightmost('open', 'study.yaml')");
  mexAtExit(close_all);
  const char* command = mxArrayToString(prhs[0]);
  mxArray* results[4] = {NULL};
  if (strcmp(command, "open") == 0 || strcmp(command, "parse") == 0) {
    results[0] = open_evaluator(strcmp(command, "open") == 0, nrhs - 1, prhs + 1);
  } else {
    const mxArray* inputs[kMostInputs] = {NULL};
    if (nrhs > 2 + kMostInputs) usage("too many arguments");
    for (int i = 2; i < nrhs; ++i) inputs[i - 2] = prhs[i];
    run_on_evaluator(command, slot_of(prhs[1]), inputs, results);
  }
  for (int i = 0; i < (nlhs == 0 ? 1 : nlhs) && i < 4; ++i) plhs[i] = results[i];
}

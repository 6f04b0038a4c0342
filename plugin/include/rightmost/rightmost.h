#ifndef RIGHTMOST_RIGHTMOST_H
#define RIGHTMOST_RIGHTMOST_H

/* The C interface, in librightmost. Functions are only ever added within one ABI version.
 *
 * Every function that can fail returns a rightmost_error and leaves its outputs alone on failure.
 * Arrays belong to the caller, strings that are returned belong to the handle they came from, and
 * an output pointer may be null if that output is not wanted. A handle serves one thread at a time.
 */

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RIGHTMOST_ABI_VERSION 1

typedef enum rightmost_error {
  RIGHTMOST_OK = 0,
  RIGHTMOST_BAD_INPUT = 1,
  RIGHTMOST_CANCELLED = 2,
  RIGHTMOST_OUT_OF_MEMORY = 3,
  RIGHTMOST_OTHER_ERROR = 4
} rightmost_error;

typedef enum rightmost_status {
  RIGHTMOST_VERIFIED = 0,
  RIGHTMOST_CONVERGED = 1,
  RIGHTMOST_FAILED = 2
} rightmost_status;

/* What the proven bounds say. For any target but `rightmost` it is undecided. */
typedef enum rightmost_verdict {
  RIGHTMOST_STABLE = 0,
  RIGHTMOST_UNSTABLE = 1,
  RIGHTMOST_MARGINAL = 2,
  RIGHTMOST_UNDECIDED = 3
} rightmost_verdict;

typedef struct rightmost_study rightmost_study;
typedef struct rightmost_evaluator rightmost_evaluator;
typedef struct rightmost_map rightmost_map;
typedef struct rightmost_margins rightmost_margins;
typedef struct rightmost_certificate rightmost_certificate;

/* Returns the value, and writes a derivative for each argument unless `derivatives` is null. It is
 * called from several threads at once. */
typedef double (*rightmost_function)(const double* arguments, double* derivatives, void* context);
/* Called on the calling thread. Returns 0 to cancel the call. */
typedef int (*rightmost_progress)(double done, void* context);

int rightmost_abi_version(void);
const char* rightmost_version(void);
/* The message of this thread's last failure. */
const char* rightmost_last_error(void);

/* From the text of a study file; from null, a delay system without terms. */
rightmost_error rightmost_study_create(const char* yaml, rightmost_study** study);
rightmost_error rightmost_study_load(const char* path, rightmost_study** study);
void rightmost_study_destroy(rightmost_study* study);
/* Sets a parameter by name, or any key by dotted path, to a YAML value. */
rightmost_error rightmost_study_set(rightmost_study* study, const char* path, const char* yaml);
/* Make `name` stand for a matrix wherever the study takes the name of a matrix file. Dense values
 * go row after row; sparse entries count from 0. */
rightmost_error rightmost_study_define_dense(rightmost_study* study, const char* name, int64_t rows,
                                             int64_t columns, const double* values);
rightmost_error rightmost_study_define_sparse(rightmost_study* study, const char* name,
                                              int64_t rows, int64_t columns, int64_t count,
                                              const int64_t* row_indices,
                                              const int64_t* column_indices, const double* values);
/* Makes `name` stand in expressions for a function of the named parameters. */
rightmost_error rightmost_study_define_function(rightmost_study* study, const char* name,
                                                int64_t count, const char* const* arguments,
                                                rightmost_function function, void* context);

/* The study may be destroyed afterwards. `threads` is 0 for the default. `communicator` is null, or
 * points to MPI_Comm_c2f of the ranks that work together. */
rightmost_error rightmost_evaluator_create(const rightmost_study* study, int threads,
                                           const int* communicator,
                                           rightmost_evaluator** evaluator);
void rightmost_evaluator_destroy(rightmost_evaluator* evaluator);
rightmost_error rightmost_evaluator_set_progress(rightmost_evaluator* evaluator,
                                                 rightmost_progress progress, void* context);
/* Below, `design` and `gradient` have `variables` entries, and eigenvectors have `states`. */
rightmost_error rightmost_evaluator_sizes(const rightmost_evaluator* evaluator, int64_t* variables,
                                          int64_t* states);
rightmost_error rightmost_evaluator_variable(const rightmost_evaluator* evaluator, int64_t index,
                                             const char** name, double* start, double* lower,
                                             double* upper);

rightmost_error rightmost_evaluate(rightmost_evaluator* evaluator, const double* design,
                                   double* objective, double* gradient, int* smooth,
                                   rightmost_status* status);
rightmost_error rightmost_optimize(rightmost_evaluator* evaluator, double* design,
                                   double* objective, rightmost_status* status,
                                   int64_t* evaluations);
/* Writes the first `capacity` roots, and sets `count` to the number of all. */
rightmost_error rightmost_roots(rightmost_evaluator* evaluator, const double* design,
                                double right_of, int64_t point, int64_t capacity, double* real,
                                double* imag, int64_t* multiplicity, double* residual,
                                int64_t* count);
/* The same for the roots with imaginary part up to `below_imag`. */
rightmost_error rightmost_roots_below(rightmost_evaluator* evaluator, const double* design,
                                      double right_of, double below_imag, int64_t point,
                                      int64_t capacity, double* real, double* imag,
                                      int64_t* multiplicity, double* residual, int64_t* count);
/* Each vector takes 2 `states` numbers: the real and the imaginary part of each entry in turn. */
rightmost_error rightmost_eigenvectors(rightmost_evaluator* evaluator, const double* design,
                                       int64_t point, double* right, double* left);

rightmost_error rightmost_map_create(rightmost_evaluator* evaluator, const double* design,
                                     rightmost_map** map);
void rightmost_map_destroy(rightmost_map* map);
rightmost_error rightmost_map_sizes(const rightmost_map* map, int64_t* points, int64_t* axes,
                                    int64_t* parameters);
/* Writes `axes` lengths. The last axis runs fastest in all arrays of the map. */
rightmost_error rightmost_map_shape(const rightmost_map* map, int64_t* shape);
/* These write `points` entries to each array. */
rightmost_error rightmost_map_parameter(const rightmost_map* map, int64_t index, const char** name,
                                        double* values);
rightmost_error rightmost_map_results(const rightmost_map* map, double* real, double* imag,
                                      double* residual, rightmost_status* status);
/* The true abscissa lies between `lower` and `upper`. They are infinite where nothing was proven.
 */
rightmost_error rightmost_map_bounds(const rightmost_map* map, double* lower, double* upper,
                                     rightmost_verdict* verdict);
/* The unknown `index` of nonlinear equations at the equilibrium, NaN where a point has none. */
rightmost_error rightmost_map_equilibrium(const rightmost_map* map, int64_t index,
                                          const char** name, double* values);
/* One entry: how many such unknowns there are. Other models have none. */
rightmost_error rightmost_map_equilibrium_size(const rightmost_map* map, int64_t* unknowns);
/* One entry each, for the largest abscissa: stable if every point is, and unstable if any is. */
rightmost_error rightmost_map_worst_case(const rightmost_map* map, double* lower, double* upper,
                                         rightmost_verdict* verdict);
rightmost_error rightmost_map_summary(const rightmost_map* map, const char** json);

/* The stretches of the parameter `along` on which the abscissa is below `below`. */
rightmost_error rightmost_margins_create(rightmost_evaluator* evaluator, const double* design,
                                         const char* along, double below,
                                         rightmost_margins** margins);
void rightmost_margins_destroy(rightmost_margins* margins);
/* `parameters` counts the others that vary. */
rightmost_error rightmost_margins_sizes(const rightmost_margins* margins, int64_t* stretches,
                                        int64_t* parameters);
/* These write `stretches` entries to each array. A frequency is NaN at an end of the range. */
rightmost_error rightmost_margins_parameter(const rightmost_margins* margins, int64_t index,
                                            const char** name, double* values);
rightmost_error rightmost_margins_results(const rightmost_margins* margins, double* from,
                                          double* to, double* from_imag, double* to_imag,
                                          rightmost_status* status);
/* The warnings, a line for each. */
rightmost_error rightmost_margins_warnings(const rightmost_margins* margins, const char** text);

/* Bounds the worst abscissa over the whole ranges. A `gap` or a `budget` of 0 is the default. */
rightmost_error rightmost_certificate_create(rightmost_evaluator* evaluator, const double* design,
                                             double below, double gap, int64_t budget,
                                             rightmost_certificate** certificate);
void rightmost_certificate_destroy(rightmost_certificate* certificate);
/* `parameters` counts those that vary. */
rightmost_error rightmost_certificate_results(const rightmost_certificate* certificate,
                                              rightmost_verdict* verdict, double* lower,
                                              double* upper, int64_t* parameters,
                                              const char** json);
/* One of them, at the point that gives `lower`. */
rightmost_error rightmost_certificate_worst(const rightmost_certificate* certificate, int64_t index,
                                            const char** name, double* value);

#ifdef __cplusplus
}
#endif

#endif

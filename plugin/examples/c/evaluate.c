/* Loads the library at run time, as a plugin host does, and evaluates x'(t) = -k x(t - 1).
 *
 *   cc -I PREFIX/include evaluate.c -ldl && ./a.out PREFIX/lib/librightmost.so.1
 */

#include <dlfcn.h>
#include <rightmost/rightmost.h>
#include <stdio.h>

/* Declares a pointer to a function of the library, under the function's own name with a suffix. */
#define LOAD(name)                    \
  __typeof__(name)* name##_at = NULL; \
  *(void**)(&name##_at) = dlsym(library, #name)

int main(int argc, char** argv) {
  void* library = dlopen(argc > 1 ? argv[1] : "librightmost.so.1", RTLD_NOW | RTLD_LOCAL);
  if (library == NULL) {
    fprintf(stderr, "%s\n", dlerror());
    return 1;
  }
  LOAD(rightmost_abi_version);
  LOAD(rightmost_last_error);
  LOAD(rightmost_study_create);
  LOAD(rightmost_study_destroy);
  LOAD(rightmost_evaluator_create);
  LOAD(rightmost_evaluator_destroy);
  LOAD(rightmost_evaluate);
  if (rightmost_abi_version_at() != RIGHTMOST_ABI_VERSION) return 1;

  const char* text =
      "parameters: {k: {start: 1}}\n"
      "model: {kind: delay, terms: [{matrix: [[-k]], delay: 1}]}\n";
  const double gain = 0.25;
  double abscissa = 0;
  double slope = 0;
  rightmost_study* study = NULL;
  rightmost_evaluator* evaluator = NULL;
  rightmost_error error = rightmost_study_create_at(text, &study);
  if (error == RIGHTMOST_OK) error = rightmost_evaluator_create_at(study, 0, NULL, &evaluator);
  if (error == RIGHTMOST_OK)
    error = rightmost_evaluate_at(evaluator, &gain, &abscissa, &slope, NULL, NULL);
  if (error == RIGHTMOST_OK) {
    printf("objective %.12g\nslope %.12g\n", abscissa, slope);
  } else {
    fprintf(stderr, "%s\n", rightmost_last_error_at());
  }
  rightmost_evaluator_destroy_at(evaluator);
  rightmost_study_destroy_at(study);
  dlclose(library);
  return error == RIGHTMOST_OK ? 0 : 1;
}

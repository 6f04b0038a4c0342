#include <algorithm>
#include <limits>
#include <memory>
#include <optional>

#include "plugin/c/boundary.hpp"

struct rightmost_evaluator {
  rightmost_progress progress = nullptr;
  void* context = nullptr;
  std::unique_ptr<rightmost::Evaluator> evaluator;
};

struct rightmost_map {
  rightmost::Map map;
  std::string summary;
};

struct rightmost_margins {
  rightmost::Margins margins;
  std::string warnings;
};

struct rightmost_certificate {
  rightmost::BoxCertificate box;
  std::string json;
};

using rightmost::detail::give;
using rightmost::detail::guarded;
using rightmost::detail::required;

namespace {

rightmost::Evaluator& unwrap(const rightmost_evaluator* handle) {
  return *required(handle, "evaluator")->evaluator;
}

std::vector<double> design_of(const rightmost_evaluator* handle, const double* design) {
  const std::size_t count = unwrap(handle).variables().size();
  return count == 0 ? std::vector<double>()
                    : std::vector<double>(required(design, "design"), design + count);
}

std::size_t checked_index(int64_t index, std::size_t count) {
  if (index >= 0 && static_cast<std::size_t>(index) < count) return static_cast<std::size_t>(index);
  throw rightmost::InputError(
      "", "the index " + std::to_string(index) + " is not below " + std::to_string(count));
}

void give_all(double* target, const std::vector<double>& values) {
  if (target != nullptr) std::copy(values.begin(), values.end(), target);
}

void give_all(double* target, const std::vector<std::complex<double>>& values) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    give(target, values[i].real(), 2 * i);
    give(target, values[i].imag(), 2 * i + 1);
  }
}

}  // namespace

rightmost_error rightmost_evaluator_create(const rightmost_study* study, int threads,
                                           const int* communicator,
                                           rightmost_evaluator** evaluator) {
  return guarded([&] {
    rightmost_evaluator*& result = *required(evaluator, "evaluator");
    auto handle = std::make_unique<rightmost_evaluator>();
    rightmost::RunOptions options;
    options.threads = threads;
    if (communicator != nullptr) options.communicator = *communicator;
    options.progress = [own = handle.get()](double done) {
      return own->progress == nullptr || own->progress(done, own->context) != 0;
    };
    handle->evaluator =
        std::make_unique<rightmost::Evaluator>(required(study, "study")->study, options);
    result = handle.release();
  });
}

void rightmost_evaluator_destroy(rightmost_evaluator* evaluator) { delete evaluator; }

rightmost_error rightmost_evaluator_set_progress(rightmost_evaluator* evaluator,
                                                 rightmost_progress progress, void* context) {
  return guarded([&] {
    required(evaluator, "evaluator")->progress = progress;
    evaluator->context = context;
  });
}

rightmost_error rightmost_evaluator_sizes(const rightmost_evaluator* evaluator, int64_t* variables,
                                          int64_t* states) {
  return guarded([&] {
    give(variables, unwrap(evaluator).variables().size());
    give(states, unwrap(evaluator).states());
  });
}

rightmost_error rightmost_evaluator_variable(const rightmost_evaluator* evaluator, int64_t index,
                                             const char** name, double* start, double* lower,
                                             double* upper) {
  return guarded([&] {
    const auto& variables = unwrap(evaluator).variables();
    const rightmost::DesignVariable& variable = variables[checked_index(index, variables.size())];
    give(name, variable.name.c_str());
    give(start, variable.start);
    give(lower, variable.lower);
    give(upper, variable.upper);
  });
}

rightmost_error rightmost_evaluate(rightmost_evaluator* evaluator, const double* design,
                                   double* objective, double* gradient, int* smooth,
                                   rightmost_status* status) {
  return guarded([&] {
    const rightmost::Evaluation found = unwrap(evaluator).evaluate(design_of(evaluator, design));
    give(objective, found.objective);
    give_all(gradient, found.gradient);
    give(smooth, found.smooth);
    give(status, found.status);
  });
}

rightmost_error rightmost_optimize(rightmost_evaluator* evaluator, double* design,
                                   double* objective, rightmost_status* status,
                                   int64_t* evaluations) {
  return guarded([&] {
    const rightmost::Optimum optimum = unwrap(evaluator).optimize();
    give_all(design, optimum.design);
    give(objective, optimum.evaluation.objective);
    give(status, optimum.evaluation.status);
    give(evaluations, optimum.evaluations);
  });
}

rightmost_error rightmost_roots(rightmost_evaluator* evaluator, const double* design,
                                double right_of, int64_t point, int64_t capacity, double* real,
                                double* imag, int64_t* multiplicity, double* residual,
                                int64_t* count) {
  return rightmost_roots_below(evaluator, design, right_of, std::numeric_limits<double>::infinity(),
                               point, capacity, real, imag, multiplicity, residual, count);
}

rightmost_error rightmost_roots_below(rightmost_evaluator* evaluator, const double* design,
                                      double right_of, double below_imag, int64_t point,
                                      int64_t capacity, double* real, double* imag,
                                      int64_t* multiplicity, double* residual, int64_t* count) {
  return guarded([&] {
    const auto roots =
        unwrap(evaluator).roots(design_of(evaluator, design), right_of, point, below_imag);
    for (std::size_t i = 0; i < roots.size() && static_cast<int64_t>(i) < capacity; ++i) {
      give(real, roots[i].real, i);
      give(imag, roots[i].imag, i);
      give(multiplicity, roots[i].multiplicity, i);
      give(residual, roots[i].residual, i);
    }
    give(count, roots.size());
  });
}

rightmost_error rightmost_eigenvectors(rightmost_evaluator* evaluator, const double* design,
                                       int64_t point, double* right, double* left) {
  return guarded([&] {
    const rightmost::Eigenvectors vectors =
        unwrap(evaluator).eigenvectors(design_of(evaluator, design), point);
    give_all(right, vectors.right);
    give_all(left, vectors.left);
  });
}

rightmost_error rightmost_map_create(rightmost_evaluator* evaluator, const double* design,
                                     rightmost_map** map) {
  return guarded([&] {
    rightmost_map*& result = *required(map, "map");
    const rightmost::Map made = unwrap(evaluator).map(design_of(evaluator, design));
    result = new rightmost_map{made, made.summary_json()};
  });
}

void rightmost_map_destroy(rightmost_map* map) { delete map; }

rightmost_error rightmost_map_sizes(const rightmost_map* map, int64_t* points, int64_t* axes,
                                    int64_t* parameters) {
  return guarded([&] {
    give(points, required(map, "map")->map.points().size());
    give(axes, map->map.shape().size());
    give(parameters, map->map.parameter_names().size());
  });
}

rightmost_error rightmost_map_shape(const rightmost_map* map, int64_t* shape) {
  return guarded([&] {
    const std::vector<int64_t> lengths = required(map, "map")->map.shape();
    for (std::size_t i = 0; i < lengths.size(); ++i) give(shape, lengths[i], i);
  });
}

rightmost_error rightmost_map_parameter(const rightmost_map* map, int64_t index, const char** name,
                                        double* values) {
  return guarded([&] {
    const std::vector<std::string>& names = required(map, "map")->map.parameter_names();
    const std::size_t which = checked_index(index, names.size());
    give(name, names[which].c_str());
    for (std::size_t i = 0; values != nullptr && i < map->map.points().size(); ++i) {
      values[i] = map->map.parameters(static_cast<int64_t>(i))[which];
    }
  });
}

rightmost_error rightmost_map_results(const rightmost_map* map, double* real, double* imag,
                                      double* residual, rightmost_status* status) {
  return guarded([&] {
    const auto& points = required(map, "map")->map.points();
    for (std::size_t i = 0; i < points.size(); ++i) {
      give(real, points[i].real, i);
      give(imag, points[i].imag, i);
      give(residual, points[i].residual, i);
      give(status, points[i].status, i);
    }
  });
}

rightmost_error rightmost_map_bounds(const rightmost_map* map, double* lower, double* upper,
                                     rightmost_verdict* verdict) {
  return guarded([&] {
    const auto& bounds = required(map, "map")->map.bounds();
    for (std::size_t i = 0; i < bounds.size(); ++i) {
      give(lower, bounds[i].lower, i);
      give(upper, bounds[i].upper, i);
      give(verdict, map->map.verdict(static_cast<int64_t>(i)), i);
    }
  });
}

rightmost_error rightmost_map_equilibrium(const rightmost_map* map, int64_t index,
                                          const char** name, double* values) {
  return guarded([&] {
    const std::vector<std::string>& names = required(map, "map")->map.equilibrium_names();
    const std::size_t which = checked_index(index, names.size());
    give(name, names[which].c_str());
    for (std::size_t i = 0; values != nullptr && i < map->map.points().size(); ++i)
      values[i] = map->map.equilibrium(static_cast<int64_t>(i))[which];
  });
}

rightmost_error rightmost_map_equilibrium_size(const rightmost_map* map, int64_t* unknowns) {
  return guarded([&] { give(unknowns, required(map, "map")->map.equilibrium_names().size()); });
}

rightmost_error rightmost_map_worst_case(const rightmost_map* map, double* lower, double* upper,
                                         rightmost_verdict* verdict) {
  return guarded([&] {
    const rightmost::WorstCase worst = required(map, "map")->map.worst_case();
    give(lower, worst.bounds.lower);
    give(upper, worst.bounds.upper);
    give(verdict, worst.verdict);
  });
}

rightmost_error rightmost_map_summary(const rightmost_map* map, const char** json) {
  return guarded([&] { give(json, required(map, "map")->summary.c_str()); });
}

rightmost_error rightmost_margins_create(rightmost_evaluator* evaluator, const double* design,
                                         const char* along, double below,
                                         rightmost_margins** margins) {
  return guarded([&] {
    rightmost_margins*& result = *required(margins, "margins");
    rightmost_margins made{
        unwrap(evaluator).margin(design_of(evaluator, design), required(along, "along"), below),
        ""};
    for (const std::string& warning : made.margins.warnings) made.warnings += warning + "\n";
    result = new rightmost_margins(std::move(made));
  });
}

void rightmost_margins_destroy(rightmost_margins* margins) { delete margins; }

rightmost_error rightmost_margins_sizes(const rightmost_margins* margins, int64_t* stretches,
                                        int64_t* parameters) {
  return guarded([&] {
    give(stretches, required(margins, "margins")->margins.stretches.size());
    give(parameters, margins->margins.parameter_names.size());
  });
}

rightmost_error rightmost_margins_parameter(const rightmost_margins* margins, int64_t index,
                                            const char** name, double* values) {
  return guarded([&] {
    const rightmost::Margins& found = required(margins, "margins")->margins;
    const std::size_t which = checked_index(index, found.parameter_names.size());
    give(name, found.parameter_names[which].c_str());
    for (std::size_t i = 0; i < found.stretches.size(); ++i)
      give(values, found.stretches[i].parameters[which], i);
  });
}

rightmost_error rightmost_margins_results(const rightmost_margins* margins, double* from,
                                          double* to, double* from_imag, double* to_imag,
                                          rightmost_status* status) {
  return guarded([&] {
    const auto& stretches = required(margins, "margins")->margins.stretches;
    for (std::size_t i = 0; i < stretches.size(); ++i) {
      give(from, stretches[i].from, i);
      give(to, stretches[i].to, i);
      give(from_imag, stretches[i].from_imag, i);
      give(to_imag, stretches[i].to_imag, i);
      give(status, stretches[i].status, i);
    }
  });
}

rightmost_error rightmost_margins_warnings(const rightmost_margins* margins, const char** text) {
  return guarded([&] { give(text, required(margins, "margins")->warnings.c_str()); });
}

rightmost_error rightmost_certificate_create(rightmost_evaluator* evaluator, const double* design,
                                             double below, double gap, int64_t budget,
                                             rightmost_certificate** certificate) {
  return guarded([&] {
    rightmost_certificate*& result = *required(certificate, "certificate");
    rightmost::BoxGoal goal{below};
    if (gap != 0) goal.gap = gap;
    if (budget != 0) goal.budget = budget;
    const auto box = unwrap(evaluator).certify(design_of(evaluator, design), goal);
    result = new rightmost_certificate{box, rightmost::to_json(box)};
  });
}

void rightmost_certificate_destroy(rightmost_certificate* certificate) { delete certificate; }

rightmost_error rightmost_certificate_results(const rightmost_certificate* certificate,
                                              rightmost_verdict* verdict, double* lower,
                                              double* upper, int64_t* parameters,
                                              const char** json) {
  return guarded([&] {
    const rightmost::BoxCertificate& box = required(certificate, "certificate")->box;
    give(verdict, box.verdict);
    give(lower, box.bounds.lower);
    give(upper, box.bounds.upper);
    give(parameters, box.worst.size());
    give(json, certificate->json.c_str());
  });
}

rightmost_error rightmost_certificate_worst(const rightmost_certificate* certificate, int64_t index,
                                            const char** name, double* value) {
  return guarded([&] {
    const rightmost::BoxCertificate& box = required(certificate, "certificate")->box;
    const std::size_t which = checked_index(index, box.worst.size());
    give(name, box.parameter_names[which].c_str());
    give(value, box.worst[which]);
  });
}

// The extension module rightmost._core. The package around it is the public interface.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <memory>
#include <mutex>
#include <utility>

#include "plugin/access.hpp"
#include "plugin/python/study_state.hpp"
#include "rightmost/rightmost.hpp"

namespace nb = nanobind;
namespace rm = rightmost;

namespace {

using rm::detail::Access;

template <class Value>
using Input = nb::ndarray<const Value, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Design = std::vector<double>;

template <class Value>
nb::object to_numpy(std::vector<Value> values) {
  auto owned = std::make_unique<std::vector<Value>>(std::move(values));
  const nb::capsule owner(
      owned.get(), [](void* held) noexcept { delete static_cast<std::vector<Value>*>(held); });
  std::vector<Value>& kept = *owned.release();
  return nb::cast(nb::ndarray<nb::numpy, Value, nb::ndim<1>>(kept.data(), {kept.size()}, owner));
}

template <class Item, class Read>
nb::object column(const std::vector<Item>& items, Read read) {
  std::vector<decltype(read(items[0]))> values(items.size());
  std::transform(items.begin(), items.end(), values.begin(), read);
  return to_numpy(std::move(values));
}

rm::Matrix to_matrix(std::int64_t rows, std::int64_t columns,
                     const Input<std::int64_t>& row_indices,
                     const Input<std::int64_t>& column_indices, const Input<double>& values) {
  if (row_indices.size() != values.size() || column_indices.size() != values.size()) {
    throw rm::InputError("", "the indices and the values differ in length");
  }
  std::vector<rm::Matrix::Entry> entries(values.size());
  for (std::size_t i = 0; i < entries.size(); ++i)
    entries[i] = {row_indices(i), column_indices(i), values(i)};
  return rm::Matrix::sparse(rows, columns, entries);
}

/// An array over the points for each name, given the values of all names at a point.
nb::dict named_columns(const rm::Map& map, const std::vector<std::string>& names,
                       std::vector<double> (rm::Map::*values_at)(std::int64_t) const) {
  const std::size_t count = names.empty() ? 0 : map.points().size();
  std::vector<std::vector<double>> values(names.size(), std::vector<double>(count));
  for (std::size_t point = 0; point < count; ++point) {
    const std::vector<double> here = (map.*values_at)(static_cast<std::int64_t>(point));
    for (std::size_t i = 0; i < here.size(); ++i) values[i][point] = here[i];
  }
  nb::dict columns;
  for (std::size_t i = 0; i < values.size(); ++i)
    columns[names[i].c_str()] = to_numpy(std::move(values[i]));
  return columns;
}

/// For each axis its name, and those of its parameters.
nb::list axes_of(const rm::detail::ParameterSet& parameters) {
  nb::list axes;
  for (const auto& axis : parameters.axes()) {
    std::vector<std::string> names(axis.parameters.size());
    std::ranges::transform(axis.parameters, names.begin(),
                           [&](int index) { return parameters.names()[index]; });
    axes.append(
        nb::make_tuple(axis.is_swept() ? names[0] : (axis.is_sample ? "sample" : "point"), names));
  }
  return axes;
}

nb::dict to_dict(const rm::Map& map) {
  nb::dict result;
  result["shape"] = map.shape();
  const rm::detail::MapData& data = Access::data(map);
  std::vector<std::optional<std::string>> swept;
  for (const auto& axis : data.parameters.axes())
    swept.push_back(axis.is_swept() ? std::optional(data.parameters.names()[axis.parameters[0]])
                                    : std::nullopt);
  result["swept"] = swept;
  result["axes"] = axes_of(data.parameters);
  result["shows_stability"] = data.shows_stability;
  result["parameters"] = named_columns(map, map.parameter_names(), &rm::Map::parameters);
  result["equilibrium"] = named_columns(map, map.equilibrium_names(), &rm::Map::equilibrium);
  result["real"] = column(map.points(), [](const auto& point) { return point.real; });
  result["imag"] = column(map.points(), [](const auto& point) { return point.imag; });
  result["residual"] = column(map.points(), [](const auto& point) { return point.residual; });
  result["status"] = column(
      map.points(), [](const auto& point) { return static_cast<std::uint8_t>(point.status); });
  result["summary"] = map.summary_json();
  result["lower"] = column(map.bounds(), [](const auto& bounds) { return bounds.lower; });
  result["upper"] = column(map.bounds(), [](const auto& bounds) { return bounds.upper; });
  std::vector<std::uint8_t> verdicts;
  std::vector<std::uint8_t> labels;
  for (rm::detail::Index point = 0; point < std::ssize(map.points()); ++point) {
    verdicts.push_back(static_cast<std::uint8_t>(data.verdict(point)));
    labels.push_back(static_cast<std::uint8_t>(data.label(point)));
  }
  result["verdict"] = to_numpy(std::move(verdicts));
  result["labels"] = to_numpy(std::move(labels));
  const auto [worst, verdict] = map.worst_case();
  result["worst_case"] = nb::make_tuple(worst.lower, worst.upper, rm::to_string(verdict));
  return result;
}

/// File names, and so the lines that quote them, need not be UTF-8.
nb::list to_lines(const std::vector<std::string>& lines) {
  nb::list result;
  for (const std::string& line : lines)
    result.append(nb::steal(PyUnicode_DecodeUTF8(line.data(), std::ssize(line), "replace")));
  return result;
}

nb::dict to_dict(const rm::Description& description) {
  nb::dict result;
  result["states"] = description.states;
  result["points"] = description.points;
  result["method"] = description.method;
  result["plan"] = description.plan;
  result["varying"] = description.varying;
  result["design"] = description.design;
  result["notes"] = to_lines(description.notes);
  result["inputs"] = to_lines(description.inputs);
  return result;
}

nb::dict to_dict(const std::vector<rm::CharacteristicRoot>& roots) {
  nb::dict result;
  result["values"] =
      column(roots, [](const auto& root) { return std::complex<double>(root.real, root.imag); });
  result["multiplicity"] = column(roots, [](const auto& root) { return root.multiplicity; });
  result["residual"] = column(roots, [](const auto& root) { return root.residual; });
  return result;
}

nb::dict to_dict(const rm::Margins& margins) {
  const std::vector<rm::Stretch>& rows = margins.stretches;
  nb::dict parameters;
  for (std::size_t i = 0; i < margins.parameter_names.size(); ++i) {
    parameters[margins.parameter_names[i].c_str()] =
        column(rows, [i](const auto& row) { return row.parameters[i]; });
  }
  nb::dict result;
  result["parameters"] = parameters;
  result["from_"] = column(rows, [](const auto& row) { return row.from; });
  result["to"] = column(rows, [](const auto& row) { return row.to; });
  result["from_imag"] = column(rows, [](const auto& row) { return row.from_imag; });
  result["to_imag"] = column(rows, [](const auto& row) { return row.to_imag; });
  result["status"] =
      column(rows, [](const auto& row) { return static_cast<std::uint8_t>(row.status); });
  result["warnings"] = to_lines(margins.warnings);
  return result;
}

nb::dict to_dict(const rm::BoxCertificate& box) {
  nb::dict worst;
  for (std::size_t i = 0; i < box.worst.size(); ++i)
    worst[box.parameter_names[i].c_str()] = box.worst[i];
  nb::dict result;
  result["verdict"] = rm::to_string(box.verdict);
  result["lower"] = box.bounds.lower;
  result["upper"] = box.bounds.upper;
  result["worst"] = worst;
  result["imag"] = box.imag;
  result["gap"] = box.gap;
  result["cells"] = box.cells;
  result["budget"] = box.budget;
  result["warnings"] = to_lines(box.warnings);
  return result;
}

/// Runs without the GIL, and takes it back only to notice Ctrl-C and to report progress. An
/// exception from either unwinds through the solver.
template <class Options>
Options run_options(int threads, const nb::handle* progress) {
  Options options;
  options.threads = threads;
  options.progress = [progress](double done) {
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    if (progress->is_none()) return true;
    const nb::object answer = (*progress)(done);
    return answer.is_none() || static_cast<bool>(nb::bool_(answer));
  };
  return options;
}

/// Serializes the calls of Python threads that share one evaluator.
class LockedEvaluator {
 public:
  LockedEvaluator(const rm::Study& study, int threads)
      : evaluator_(study, run_options<rm::RunOptions>(threads, &progress_)) {}

  [[nodiscard]] const rm::Evaluator& read_only() const { return evaluator_; }

  template <class Call>
  auto call(nb::handle progress, Call action) {
    const nb::gil_scoped_release released;
    std::unique_lock lock(mutex_, std::defer_lock);
    while (!lock.try_lock_for(rm::detail::kBetweenIdlePolls)) check_waiting_is_of_use();
    process_ = getpid();
    if (busy_) throw rm::InputError("", "a progress callback cannot call its own evaluator");
    const std::unique_ptr<bool, void (*)(bool*)> clear(&(busy_ = true),
                                                       [](bool* flag) { *flag = false; });
    progress_ = progress;
    return action(evaluator_);
  }

 private:
  void check_waiting_is_of_use() const {
    if (const pid_t holder = process_; holder != 0 && holder != getpid()) {
      throw std::runtime_error(
          "this process was forked while another thread was using the evaluator; make a new one");
    }
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  }

  nb::handle progress_;
  std::recursive_timed_mutex mutex_;
  /// The process that took the mutex last.
  std::atomic<pid_t> process_ = 0;
  bool busy_ = false;
  rm::Evaluator evaluator_;
};

/// A copy that another Python thread cannot change while the GIL is released.
rm::Study snapshot(const rm::Study& study) { return study; }

void bind_study(nb::module_& module) {
  const nb::class_<rm::Matrix> matrix_class(module, "Matrix");
  module.def("matrix", &to_matrix);
  nb::class_<rm::Study>(module, "Study")
      .def(nb::init<>())
      .def_static("from_file", [](const std::string& path) { return rm::Study::from_file(path); })
      .def_static("from_text",
                  [](const std::string& text, const std::string& folder) {
                    return rm::Study::from_text(text, folder);
                  })
      .def("copy", &snapshot)
      .def("set",
           [](rm::Study& study, const std::string& path, const std::string& yaml,
              const nb::dict& matrices) {
             rm::detail::Document::Matrices own;
             for (const auto [name, matrix] : matrices)
               own[nb::cast<std::string>(name)] = Access::data(nb::cast<const rm::Matrix&>(matrix));
             Access::own_document(study).set(path, yaml, path, own);
           })
      .def("has_matrix",
           [](const rm::Study& study, const std::string& name) {
             return Access::document(study).matrices.contains(name);
           })
      .def("kind",
           [](const rm::Study& study) {
             const rm::detail::Node* model = Access::document(study).root.find("model");
             const rm::detail::Node* kind = model == nullptr ? nullptr : model->find("kind");
             return kind == nullptr ? std::string() : kind->text;
           })
      .def("state",
           [](const rm::Study& study) {
             return rm::detail::study_state::save(Access::document(snapshot(study)));
           })
      .def_static("from_state", [](nb::handle state) {
        rm::Study study;
        Access::own_document(study) = rm::detail::study_state::load(state);
        return study;
      });
  module.def(
      "map",
      [](const rm::Study& shared, int threads, nb::handle progress) {
        const rm::Study study = snapshot(shared);
        std::optional<nb::gil_scoped_release> released(std::in_place);
        const rm::Map map = rm::map(study, run_options<rm::MapOptions>(threads, &progress));
        released.reset();
        return to_dict(map);
      },
      nb::arg("study"), nb::arg("threads"), nb::arg("progress").none());
  module.def("check", [](const rm::Study& shared) {
    const rm::Study study = snapshot(shared);
    std::optional<nb::gil_scoped_release> released(std::in_place);
    const rm::Description description = rm::check(study);
    released.reset();
    return to_dict(description);
  });
  module.def("roots", [](const rm::Study& shared, double right_of, double below_imag) {
    const rm::Study study = snapshot(shared);
    std::optional<nb::gil_scoped_release> released(std::in_place);
    const nb::handle no_progress = nb::handle(Py_None);
    std::vector<rm::CharacteristicRoot> roots;
    rm::detail::make_execution(run_options<rm::RunOptions>(1, &no_progress)).run([&] {
      roots = rm::roots(study, right_of, below_imag);
    });
    released.reset();
    return to_dict(roots);
  });
}

void bind_boxes(nb::module_& module) {
  module.def(
      "margin",
      [](const rm::Study& shared, const std::string& along, double below, int threads,
         nb::handle progress) {
        const rm::Study study = snapshot(shared);
        std::optional<nb::gil_scoped_release> released(std::in_place);
        const rm::Margins margins =
            rm::margin(study, along, below, run_options<rm::RunOptions>(threads, &progress));
        released.reset();
        return to_dict(margins);
      },
      nb::arg("study"), nb::arg("along"), nb::arg("below"), nb::arg("threads"),
      nb::arg("progress").none());
  module.def(
      "certify",
      [](const rm::Study& shared, double below, std::optional<double> gap,
         std::optional<std::int64_t> budget, int threads, nb::handle progress) {
        const rm::Study study = snapshot(shared);
        std::optional<nb::gil_scoped_release> released(std::in_place);
        const rm::BoxCertificate box = rm::certify(study, {below, gap, budget},
                                                   run_options<rm::RunOptions>(threads, &progress));
        released.reset();
        return to_dict(box);
      },
      nb::arg("study"), nb::arg("below"), nb::arg("gap").none(), nb::arg("budget").none(),
      nb::arg("threads"), nb::arg("progress").none());
}

void bind_evaluator(nb::module_& module) {
  const auto progress_argument = nb::arg("progress").none();
  nb::class_<LockedEvaluator>(module, "Evaluator")
      .def(nb::init<rm::Study, int>(), nb::call_guard<nb::gil_scoped_release>())
      .def("variables",
           [](const LockedEvaluator& self) {
             std::vector<std::tuple<std::string, double, double, double>> variables;
             for (const auto& [name, start, lower, upper] : self.read_only().variables())
               variables.emplace_back(name, start, lower, upper);
             return variables;
           })
      .def(
          "evaluate",
          [](LockedEvaluator& self, const Design& design, nb::handle progress) {
            const rm::Evaluation found = self.call(
                progress, [&](rm::Evaluator& evaluator) { return evaluator.evaluate(design); });
            return std::tuple(found.objective, found.gradient, found.smooth,
                              std::string(rm::to_string(found.status)));
          },
          nb::arg("design"), progress_argument)
      .def(
          "map",
          [](LockedEvaluator& self, const Design& design, nb::handle progress) {
            return to_dict(self.call(
                progress, [&](rm::Evaluator& evaluator) { return evaluator.map(design); }));
          },
          nb::arg("design"), progress_argument)
      .def("roots",
           [](LockedEvaluator& self, const Design& design, double right_of, std::int64_t point,
              double below_imag) {
             return to_dict(self.call(nb::none(), [&](rm::Evaluator& evaluator) {
               return evaluator.roots(design, right_of, point, below_imag);
             }));
           })
      .def(
          "eigenvectors",
          [](LockedEvaluator& self, const Design& design, std::int64_t point, nb::handle progress) {
            auto vectors = self.call(progress, [&](rm::Evaluator& evaluator) {
              return evaluator.eigenvectors(design, point);
            });
            return nb::make_tuple(to_numpy(std::move(vectors.right)),
                                  to_numpy(std::move(vectors.left)));
          },
          nb::arg("design"), nb::arg("point"), progress_argument)
      .def(
          "margin",
          [](LockedEvaluator& self, const Design& design, const std::string& along, double below,
             nb::handle progress) {
            return to_dict(self.call(progress, [&](rm::Evaluator& evaluator) {
              return evaluator.margin(design, along, below);
            }));
          },
          nb::arg("design"), nb::arg("along"), nb::arg("below"), progress_argument)
      .def(
          "certify",
          [](LockedEvaluator& self, const Design& design, double below, std::optional<double> gap,
             std::optional<std::int64_t> budget, nb::handle progress) {
            return to_dict(self.call(progress, [&](rm::Evaluator& evaluator) {
              return evaluator.certify(design, {below, gap, budget});
            }));
          },
          nb::arg("design"), nb::arg("below"), nb::arg("gap").none(), nb::arg("budget").none(),
          progress_argument)
      .def(
          "optimize",
          [](LockedEvaluator& self, nb::handle progress) {
            const rm::Optimum optimum =
                self.call(progress, [](rm::Evaluator& evaluator) { return evaluator.optimize(); });
            return nb::make_tuple(
                optimum.json(), to_dict(optimum.map), to_numpy(optimum.history),
                to_dict(optimum.roots_before), to_dict(optimum.roots_after),
                optimum.certificate ? nb::object(to_dict(*optimum.certificate)) : nb::none());
          },
          progress_argument);
}

}  // namespace

NB_MODULE(_core, module) {
  const nb::exception<rm::InputError> input_error(module, "InputError", PyExc_ValueError);
  const nb::exception<rm::Cancelled> cancelled(module, "Cancelled", PyExc_RuntimeError);
  module.attr("version") = rm::version();
  bind_study(module);
  bind_boxes(module);
  bind_evaluator(module);
}

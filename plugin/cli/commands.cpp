#include "plugin/cli/commands.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <iostream>

#include "models/communicator.hpp"
#include "plugin/output/atomic_file.hpp"
#include "rightmost/rightmost.hpp"

namespace rightmost::cli {
namespace {

namespace fs = std::filesystem;

constexpr int kSignalStatus = 128;

Study load_study(const Arguments& arguments) {
  Study study = Study::from_file(arguments.study);
  for (const std::string& setting : arguments.settings) {
    const auto equals = setting.find('=');
    if (equals == std::string::npos || equals == 0)
      throw InputError("--set " + setting, "expected NAME=VALUE");
    study.set(setting.substr(0, equals), setting.substr(equals + 1), "--set " + setting);
  }
  if (arguments.method)
    study.set("solver.method", *arguments.method, "--method " + *arguments.method);
  return study;
}

/// Refuses, before any work is done, outputs that cannot be written or would destroy another file
/// of the run.
void check_outputs(const Arguments& arguments, const Study& study) {
  std::vector<fs::path> taken = study.files();
  for (const std::string* name : {&arguments.checkpoint, &arguments.output, &arguments.summary,
                                  &arguments.report, &arguments.save_subspace}) {
    if (name->empty() ||
        (*name == "-" && name != &arguments.checkpoint && name != &arguments.save_subspace))
      continue;
    detail::check_writable(*name);
    std::error_code ignored;
    if (fs::is_other(fs::status(*name, ignored))) continue;
    const fs::path resolved = fs::weakly_canonical(fs::absolute(*name), ignored);
    const bool replaces_start =
        name != &arguments.save_subspace && fs::equivalent(*name, arguments.load_subspace, ignored);
    for (const fs::path& other : taken) {
      if (replaces_start || resolved == fs::weakly_canonical(fs::absolute(other), ignored)) {
        throw InputError(*name, "this run reads or writes that file already; name another");
      }
    }
    taken.push_back(resolved);
  }
}

/// To standard output if the name is empty or "-".
void write_result(const std::string& name, const std::function<void(std::ostream&)>& write) {
  if (!name.empty() && name != "-") return detail::write_atomically(name, write);
  write(std::cout);
  if (!std::cout.flush()) throw InputError("standard output", "cannot write the results");
}

void write_text(const std::string& name, const std::string& text) {
  write_result(name, [&](std::ostream& stream) { stream << text; });
}

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) std::cerr << "warning: " << warning << '\n';
}

/// Shows progress on a terminal once a run has lasted a second, and watches for a stop signal.
class ProgressLine {
 public:
  explicit ProgressLine(bool wanted) : wanted_(wanted && isatty(STDERR_FILENO) == 1) {}

  bool update(double done) {
    const double seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    if (wanted_ && seconds > shown_at_ + 1) {
      std::cerr << fmt::format("\r{:3.0f}% of this pass, {:.0f} s", 100 * done, seconds);
      shown_at_ = seconds;
    }
    return stop_signal() == 0;
  }

  void clear() const {
    if (shown_at_ > 0) std::cerr << "\r\033[K";
  }

 private:
  bool wanted_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double shown_at_ = 0;
};

int run_map(const Arguments& arguments, const Study& study, MapOptions& options,
            const detail::Communicator& ranks, const ProgressLine& progress) {
  options.checkpoint = arguments.checkpoint;
  options.checkpoint_seconds = arguments.checkpoint_seconds;
  options.keep_subspace = !arguments.save_subspace.empty();

  ranks.together([&] {
    if (!arguments.load_subspace.empty()) options.start = Subspace::load(arguments.load_subspace);
  });
  const Map result = map(study, options);
  progress.clear();
  const Summary& summary = result.summary();
  ranks.together([&] {
    if (ranks.rank() > 0) return;
    print_warnings(summary.warnings);
    write_result(arguments.output, [&](std::ostream& stream) { result.write_csv(stream); });
    if (!arguments.summary.empty()) write_text(arguments.summary, result.summary_json());
    if (!arguments.report.empty()) write_text(arguments.report, result.report_html());
    if (const auto subspace = result.subspace()) subspace->save(arguments.save_subspace);
    if (arguments.quiet && summary.failed == 0) return;
    std::cerr << fmt::format(
        "{} point{} by {} in {:.3g} s: {} verified, {} converged, {} failed; {} repaired{}\n",
        summary.points, summary.points == 1 ? "" : "s", summary.method, summary.seconds,
        summary.verified, summary.converged, summary.failed, summary.repaired,
        summary.resumed > 0 ? fmt::format(", {} resumed", summary.resumed) : "");
  });
  if (const auto signal = static_cast<int>(ranks.max(stop_signal())); signal != 0)
    return kSignalStatus + signal;
  return summary.failed > 0 ? 1 : 0;
}

int run_optimize(const Arguments& arguments, const Study& study, RunOptions options,
                 const detail::Communicator& ranks, const ProgressLine& progress) {
  const Optimum optimum = Evaluator(study, std::move(options)).optimize();
  progress.clear();
  ranks.together([&] {
    if (ranks.rank() > 0) return;
    print_warnings(optimum.map.summary().warnings);
    write_text(arguments.output, optimum.json());
    if (!arguments.report.empty()) write_text(arguments.report, optimum.report_html());
    if (arguments.quiet) return;
    std::cerr << fmt::format("objective {:.7g}, {}, after {} evaluations in {:.3g} s\n",
                             optimum.evaluation.objective, to_string(optimum.evaluation.status),
                             optimum.evaluations, optimum.seconds);
  });
  if (const auto signal = static_cast<int>(ranks.max(stop_signal())); signal != 0)
    return kSignalStatus + signal;
  return optimum.evaluation.status == Status::failed ? 1 : 0;
}

void run_roots(const Arguments& arguments, const Study& study) {
  std::string csv = "real,imag,multiplicity,residual\n";
  for (const CharacteristicRoot& root : roots(study, arguments.right_of)) {
    csv += fmt::format("{},{},{},{}\n", root.real + 0.0, root.imag + 0.0, root.multiplicity,
                       root.residual);
  }
  write_text(arguments.output, csv);
}

void run_check(const Arguments& arguments, const Study& study) {
  const Description description = check(study);
  print_warnings(description.notes);
  if (arguments.quiet) return;
  const auto listed = [](const char* label, const std::vector<std::string>& names) {
    return names.empty() ? "" : fmt::format("{}: {}\n", label, fmt::join(names, ", "));
  };
  write_text("", fmt::format("{}: ok\nstates: {}\npoints: {}\n{}{}method: {}\n", arguments.study,
                             description.states, description.points,
                             listed("varying", description.varying),
                             listed("design", description.design), description.method));
}

}  // namespace

int run_command(const Arguments& arguments, const MpiSession& mpi) {
  const detail::Communicator ranks = mpi.communicator()
                                         ? detail::Communicator(mpi.communicator().value_or(0))
                                         : detail::Communicator();
  Study study;
  ranks.together([&] {
    study = load_study(arguments);
    if (mpi.rank() > 0) return;
    check_outputs(arguments, study);
    if (arguments.command == "roots") run_roots(arguments, study);
    if (arguments.command == "check") run_check(arguments, study);
  });
  if (arguments.command == "roots" || arguments.command == "check") return 0;

  catch_stop_signals();
  ProgressLine progress(!arguments.quiet && mpi.rank() == 0);
  MapOptions options;
  options.communicator = mpi.communicator();
  options.threads =
      arguments.threads == 0 && mpi.size() > 1 && std::getenv("OMP_NUM_THREADS") == nullptr
          ? 1
          : arguments.threads;
  options.progress = [&](double done) { return progress.update(done); };
  options.keep_if_cancelled = true;
  return arguments.command == "map" ? run_map(arguments, study, options, ranks, progress)
                                    : run_optimize(arguments, study, options, ranks, progress);
}

}  // namespace rightmost::cli

#include "plugin/cli/commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>

#include "models/communicator.hpp"
#include "plugin/cli/examples.hpp"
#include "plugin/cli/outputs.hpp"
#include "plugin/cli/progress_bar.hpp"
#include "rightmost/rightmost.hpp"

namespace rightmost::cli {
namespace {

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

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) std::cerr << "warning: " << warning << '\n';
}

/// Where the results went, for the closing lines.
std::string files_written(const Arguments& arguments) {
  std::string lines;
  for (const std::string& name : {arguments.output, arguments.summary, arguments.report}) {
    if (!name.empty() && name != "-") lines += "wrote " + name + "\n";
  }
  return lines;
}

int exit_status(const detail::Communicator& ranks, bool failed) {
  if (const auto signal = static_cast<int>(ranks.max(stop_signal())); signal != 0)
    return kSignalStatus + signal;
  return failed ? 1 : 0;
}

std::string verdict_line(const BoxCertificate& box) {
  return fmt::format(
      "{}: the worst abscissa in the box is between {:.7g} and {:.7g}, by {} cells of a budget of "
      "{} in {:.3g} s\n",
      to_string(box.verdict), box.bounds.lower, box.bounds.upper, box.cells, box.budget,
      box.seconds);
}

int run_map(const Arguments& arguments, const Study& study, MapOptions& options,
            const detail::Communicator& ranks, ProgressBar& progress) {
  options.checkpoint = arguments.checkpoint;
  options.checkpoint_seconds = arguments.checkpoint_seconds;
  options.keep_subspace = !arguments.save_subspace.empty();
  options.on_slow_run = [&](const std::string& message) {
    if (arguments.quiet || ranks.rank() > 0) return;
    progress.clear();
    std::cerr << "note: " << message << '\n';
  };

  ranks.together([&] {
    if (!arguments.load_subspace.empty()) options.start = Subspace::load(arguments.load_subspace);
  });
  const Map result = map(study, options);
  progress.clear();
  const Summary& summary = result.summary();
  ranks.together([&] {
    if (ranks.rank() > 0) return;
    print_warnings(summary.warnings);
    if (arguments.equilibrium && result.equilibrium_names().empty())
      print_warnings({"the model is linear, so --equilibrium adds no column"});
    write_result(arguments.output, [&](std::ostream& stream) {
      result.write_csv(stream, {arguments.bounds, arguments.equilibrium});
    });
    if (!arguments.summary.empty()) write_text(arguments.summary, result.summary_json());
    if (!arguments.report.empty()) write_text(arguments.report, result.report_html());
    if (const auto subspace = result.subspace()) subspace->save(arguments.save_subspace);
    if (arguments.quiet && summary.failed == 0) return;
    std::cerr << result.summary_text() << files_written(arguments);
  });
  return exit_status(ranks, summary.failed > 0);
}

int run_optimize(const Arguments& arguments, const Study& study, RunOptions options,
                 const detail::Communicator& ranks, ProgressBar& progress) {
  const Optimum optimum = Evaluator(study, std::move(options)).optimize();
  progress.clear();
  ranks.together([&] {
    if (ranks.rank() > 0) return;
    print_warnings(optimum.map.summary().warnings);
    if (optimum.certificate) print_warnings(optimum.certificate->warnings);
    write_text(arguments.output, optimum.json());
    if (!arguments.report.empty()) write_text(arguments.report, optimum.report_html());
    if (arguments.quiet) return;
    std::cerr << fmt::format("objective {:.7g}, {}, after {} evaluations in {:.3g} s\n",
                             optimum.evaluation.objective, to_string(optimum.evaluation.status),
                             optimum.evaluations, optimum.seconds)
              << (optimum.certificate ? verdict_line(*optimum.certificate) : "")
              << optimum.map.summary_text() << files_written(arguments);
  });
  return exit_status(ranks, optimum.evaluation.status == Status::failed);
}

int run_margin(const Arguments& arguments, const Study& study, const RunOptions& options,
               const detail::Communicator& ranks, ProgressBar& progress) {
  const Margins margins = margin(study, arguments.along, arguments.goal.below, options);
  progress.clear();
  const auto with = [&](Status status) {
    return std::ranges::count(margins.stretches, status, &Stretch::status);
  };
  ranks.together([&] {
    if (ranks.rank() > 0) return;
    print_warnings(margins.warnings);
    write_result(arguments.output, [&](std::ostream& stream) { write_csv(stream, margins); });
    if (arguments.quiet) return;
    std::cerr << fmt::format(
                     "stretches of {} below {}: {} verified, {} converged, {} failed, by {} cells "
                     "in {:.3g} s\n",
                     arguments.along, arguments.goal.below, with(Status::verified),
                     with(Status::converged), with(Status::failed), margins.cells, margins.seconds)
              << files_written(arguments);
  });
  return exit_status(ranks, with(Status::failed) > 0);
}

int run_certify(const Arguments& arguments, const Study& study, const RunOptions& options,
                const detail::Communicator& ranks, ProgressBar& progress) {
  const BoxCertificate box = certify(study, arguments.goal, options);
  progress.clear();
  ranks.together([&] {
    if (ranks.rank() > 0) return;
    print_warnings(box.warnings);
    write_text(arguments.output, to_json(box));
    if (!arguments.quiet) std::cerr << verdict_line(box) << files_written(arguments);
  });
  return exit_status(ranks, box.verdict == Verdict::undecided);
}

void run_roots(const Arguments& arguments, const Study& study) {
  std::string csv = "real,imag,multiplicity,residual\n";
  const std::vector<CharacteristicRoot> found =
      roots(study, arguments.right_of, arguments.below_imag);
  for (const CharacteristicRoot& root : found) {
    csv += fmt::format("{},{},{},{}\n", root.real + 0.0, root.imag + 0.0, root.multiplicity,
                       root.residual);
  }
  write_text(arguments.output, csv);
  if (!arguments.report.empty())
    write_text(arguments.report, report_html(found, arguments.right_of, arguments.below_imag));
}

void run_check(const Arguments& arguments, const Study& study) {
  const Description description = check(study);
  print_warnings(description.notes);
  if (arguments.quiet) return;
  const auto listed = [](const char* label, const std::vector<std::string>& names) {
    return names.empty() ? "" : fmt::format("{}: {}\n", label, fmt::join(names, ", "));
  };
  std::string inputs;
  for (const std::string& input : description.inputs) inputs += "read: " + input + "\n";
  write_text(
      "", fmt::format("{}: ok\n{}states: {}\npoints: {}\n{}{}method: {}\n{}\n", arguments.study,
                      inputs, description.states, description.points,
                      listed("varying", description.varying), listed("design", description.design),
                      description.method, fmt::join(description.plan, "\n")));
}

}  // namespace

int run_command(const Arguments& arguments, const MpiSession& mpi) {
  const detail::Communicator ranks = mpi.communicator()
                                         ? detail::Communicator(mpi.communicator().value_or(0))
                                         : detail::Communicator();
  if (arguments.command == "example") {
    const std::string text = example_text(arguments.example);
    if (mpi.rank() == 0) write_text("", text);
    return 0;
  }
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
  ProgressBar progress(!arguments.quiet && mpi.rank() == 0);
  MapOptions options;
  options.communicator = mpi.communicator();
  options.threads =
      arguments.threads == 0 && mpi.size() > 1 && std::getenv("OMP_NUM_THREADS") == nullptr
          ? 1
          : arguments.threads;
  options.progress = [&](double done) {
    progress.update(done);
    return keep_working();
  };
  options.keep_if_cancelled = true;
  if (arguments.command == "margin") return run_margin(arguments, study, options, ranks, progress);
  if (arguments.command == "certify")
    return run_certify(arguments, study, options, ranks, progress);
  return arguments.command == "map" ? run_map(arguments, study, options, ranks, progress)
                                    : run_optimize(arguments, study, options, ranks, progress);
}

}  // namespace rightmost::cli

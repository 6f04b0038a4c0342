#include "plugin/cli/arguments.hpp"

#include <CLI/CLI.hpp>

#include "rightmost/rightmost.hpp"

namespace rightmost::cli {
namespace {

CLI::App& add_command(CLI::App& app, const std::string& name, const std::string& purpose,
                      Arguments& arguments) {
  CLI::App& command = *app.add_subcommand(name, purpose);
  command.add_option("study", arguments.study, "The study file")->required()->type_name("STUDY");
  command
      .add_option("--set", arguments.settings,
                  "Change a parameter, or a key by its dotted path, to a YAML value")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
  command
      .add_option_function<std::string>(
          "--method", [&arguments](const std::string& method) { arguments.method = method; },
          "auto, shift-invert-pra, pra, delay-pra, track, follow or pointwise")
      ->type_name("METHOD");
  command
      .add_option("--threads", arguments.threads,
                  "Threads (default: all cores; 1 for each MPI rank)")
      ->check(CLI::Range(1, 4096).description(""))
      ->type_name("N");
  command.add_flag("-q,--quiet", arguments.quiet, "Print only results, warnings and errors");
  return command;
}

void add_file(CLI::App& command, const std::string& flag, std::string& target,
              const std::string& purpose) {
  command.add_option(flag, target, purpose)->type_name("FILE");
}

}  // namespace

std::variant<Arguments, int> parse_arguments(int count, char** words, std::ostream& out,
                                             std::ostream& err) {
  Arguments arguments;
  CLI::App app(
      "The rightmost eigenvalue of a delay system or a matrix, over many parameter points.",
      "rightmost");
  app.set_version_flag("--version", std::string("rightmost ") + version());
  app.footer(
      "Exit status: 0 done, 1 some points failed or a box is undecided, 2 bad input or usage.");
  app.require_subcommand(0, 1);

  CLI::App& map =
      add_command(app, "map", "Write the spectral abscissa at every point as CSV", arguments);
  add_file(map, "-o,--output", arguments.output,
           "Write the CSV here instead of to standard output");
  map.add_flag("--bounds", arguments.bounds,
               "Append the proven bounds, as the columns lower and upper");
  map.add_flag("--equilibrium", arguments.equilibrium,
               "Append the equilibrium of nonlinear equations, as a column x_rest for each x");
  add_file(map, "--summary", arguments.summary,
           "Write counts, statistics and the convergence history as JSON");
  add_file(map, "--report", arguments.report, "Write a page with the stability chart as HTML");
  add_file(map, "--checkpoint", arguments.checkpoint,
           "Keep finished points here, and resume from the file if it exists");
  map.add_option("--checkpoint-every", arguments.checkpoint_seconds,
                 "Time between checkpoints (default: 60)")
      ->check(CLI::NonNegativeNumber.description(""))
      ->type_name("SECONDS")
      ->needs("--checkpoint");
  add_file(map, "--load-subspace", arguments.load_subspace, "Start from a saved search space");
  add_file(map, "--save-subspace", arguments.save_subspace, "Save the final search space");

  CLI::App& margin =
      add_command(app, "margin", "Write every stable stretch along a parameter as CSV", arguments);
  margin.add_option("--along", arguments.along, "The parameter, between its from and to")
      ->required()
      ->type_name("NAME");
  add_file(margin, "-o,--output", arguments.output,
           "Write the CSV here instead of to standard output");

  CLI::App& certify = add_command(
      app, "certify", "Prove stability for all values in the ranges, as JSON", arguments);
  for (CLI::App* command : {&margin, &certify}) {
    command
        ->add_option("--below", arguments.goal.below,
                     "The level that the abscissa must stay below (default: 0)")
        ->type_name("R");
  }
  certify
      .add_option_function<double>(
          "--gap", [&](double gap) { arguments.goal.gap = gap; },
          "How far apart the bounds may end (default: 1e-3 times the leading root)")
      ->type_name("G");
  certify
      .add_option_function<std::int64_t>(
          "--budget", [&](std::int64_t cells) { arguments.goal.budget = cells; },
          "The most cells to try (default: about half a minute's worth)")
      ->type_name("CELLS");
  add_file(certify, "-o,--output", arguments.output,
           "Write the JSON here instead of to standard output");

  CLI::App& roots = add_command(
      app, "roots", "Write all roots in a right half plane at one point as CSV", arguments);
  roots.add_option("--right-of", arguments.right_of, "The least real part")
      ->required()
      ->type_name("R");
  roots
      .add_option("--below-imag", arguments.below_imag,
                  "The greatest imaginary part, for neutral systems and long chains")
      ->type_name("W");
  add_file(roots, "-o,--output", arguments.output,
           "Write the CSV here instead of to standard output");
  add_file(roots, "--report", arguments.report, "Write a page with the spectrum as HTML");

  CLI::App& optimize =
      add_command(app, "optimize", "Minimize the objective over the design variables", arguments);
  add_file(optimize, "-o,--output", arguments.output,
           "Write the JSON here instead of to standard output");
  add_file(optimize, "--report", arguments.report,
           "Write a page with the design and its map as HTML");

  add_command(app, "check", "Read and check a study without solving it", arguments);
  app.add_subcommand("example", "Print a study to start from, or list them")
      ->add_option("name", arguments.example, "The example")
      ->type_name("NAME");

  try {
    app.parse(count, words);
  } catch (const CLI::ParseError& error) {
    return app.exit(error, out, err) == 0 ? 0 : 2;
  }
  if (app.get_subcommands().empty()) {
    err << app.help();
    return 2;
  }
  arguments.command = app.get_subcommands().front()->get_name();
  return arguments;
}

}  // namespace rightmost::cli

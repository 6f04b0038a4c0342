// The JSON of a map's summary, a certificate and an optimum. Numbers that are not finite are null.

#include <nlohmann/json.hpp>

#include "rightmost/rightmost.hpp"

namespace rightmost {
namespace {

using Json = nlohmann::ordered_json;

Json to_json(const Statistics& statistics) {
  Json quantiles = Json::array();
  for (const auto& [probability, value, error] : statistics.quantiles) {
    quantiles.push_back({{"probability", probability}, {"value", value}, {"error", error}});
  }
  return {{"min", statistics.min},
          {"max", statistics.max},
          {"mean", statistics.mean},
          {"std", statistics.deviation},
          {"unstable_fraction", statistics.unstable_fraction},
          {"mean_error", statistics.mean_error},
          {"std_error", statistics.deviation_error},
          {"unstable_fraction_error", statistics.unstable_fraction_error},
          {"quantiles", quantiles}};
}

Json to_json(const Iteration& iteration) {
  return {{"points", iteration.points},
          {"dimension", iteration.dimension},
          {"residual", iteration.residual},
          {"mean_residual", iteration.mean_residual},
          {"eigenvector_rank", iteration.eigenvector_rank},
          {"residual_rank", iteration.residual_rank},
          {"train_ranks", iteration.train_ranks},
          {"inner_products", iteration.inner_products},
          {"compression_seconds", iteration.compression_seconds}};
}

Json to_json(const WorstCase& worst) {
  return {{"lower", worst.bounds.lower + 0.0},
          {"upper", worst.bounds.upper + 0.0},
          {"verdict", to_string(worst.verdict)}};
}

Json box_json(const BoxCertificate& box) {
  Json worst = Json::object();
  for (std::size_t i = 0; i < box.worst.size(); ++i) worst[box.parameter_names[i]] = box.worst[i];
  return {{"version", version()},
          {"verdict", to_string(box.verdict)},
          {"lower", box.bounds.lower + 0.0},
          {"upper", box.bounds.upper + 0.0},
          {"worst", worst},
          {"imag", box.imag},
          {"below", box.below},
          {"gap", box.gap},
          {"cells", box.cells},
          {"budget", box.budget},
          {"seconds", box.seconds},
          {"warnings", box.warnings}};
}

std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace

std::string to_json(const BoxCertificate& certificate) { return text_of(box_json(certificate)); }

std::string Map::summary_json() const {
  const Summary& run = summary();
  Json history = Json::array();
  for (const Iteration& iteration : run.history) history.push_back(to_json(iteration));
  return text_of({{"version", version()},
                  {"method", run.method},
                  {"points", run.points},
                  {"verified", run.verified},
                  {"converged", run.converged},
                  {"failed", run.failed},
                  {"stable", run.stable},
                  {"unstable", run.unstable},
                  {"marginal", run.marginal},
                  {"undecided", run.undecided},
                  {"worst_case", to_json(worst_case())},
                  {"repaired", run.repaired},
                  {"resumed", run.resumed},
                  {"iterations", run.iterations},
                  {"subspace", run.subspace},
                  {"restarts", run.restarts},
                  {"linear_iterations", run.linear_iterations},
                  {"factorizations", run.factorizations},
                  {"nodes", run.nodes},
                  {"spot_checks", run.spot_checks},
                  {"disagreements", run.disagreements},
                  {"seconds", run.seconds},
                  {"statistics", to_json(run.statistics)},
                  {"warnings", run.warnings},
                  {"history", history}});
}

std::string Optimum::json() const {
  Json values = Json::object();
  Json gradient = Json::object();
  for (std::size_t i = 0; i < variables.size(); ++i) {
    values[variables[i].name] = design[i];
    gradient[variables[i].name] = evaluation.gradient[i];
  }
  Json json({{"version", version()},
             {"design", values},
             {"objective", evaluation.objective},
             {"status", to_string(evaluation.status)},
             {"smooth", evaluation.smooth},
             {"gradient", gradient},
             {"evaluations", evaluations},
             {"iterations", iterations},
             {"starts", starts},
             {"seconds", seconds},
             {"method", map.summary().method},
             {"worst_case", to_json(map.worst_case())},
             {"statistics", to_json(map.summary().statistics)},
             {"warnings", map.summary().warnings}});
  if (certificate) json["certificate"] = box_json(*certificate);
  return text_of(json);
}

}  // namespace rightmost

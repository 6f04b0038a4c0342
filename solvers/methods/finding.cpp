#include "solvers/methods/finding.hpp"

namespace rightmost::detail {
namespace {

struct FindingRecord {
  Index point;
  Index pairs;
  bool complete;
  bool verified;
  PointResult result;
  Bounds bounds;
};

struct PairRecord {
  Complex value;
  double error;
  double residual;
  Index columns;
};

}  // namespace

std::vector<Finding> gather_findings(const std::vector<Finding>& own, const Communicator& ranks,
                                     const Layout& layout) {
  if (ranks.size() == 1) return own;
  std::vector<FindingRecord> records;
  std::vector<PairRecord> pairs;
  std::vector<double> entries;
  for (const auto& [point, spectrum, verified, bounds] : own) {
    records.push_back({point, std::ssize(spectrum.leading), spectrum.complete, verified.has_value(),
                       verified.value_or(PointResult()), bounds});
    for (const Eigenpair& pair : spectrum.leading) {
      pairs.push_back({pair.value, pair.error, pair.residual, pair.vectors.columns()});
      const Matrix vectors = pair.vectors.to_host();
      entries.insert(entries.end(), vectors.data(), vectors.data() + vectors.size());
    }
  }
  records = ranks.all_gather(std::move(records));
  pairs = ranks.all_gather(std::move(pairs));
  entries = ranks.all_gather(std::move(entries));

  std::vector<Finding> all;
  auto pair = pairs.begin();
  const double* entry = entries.data();
  for (const FindingRecord& record : records) {
    Finding& finding =
        all.emplace_back(Finding{record.point, {{}, record.complete}, {}, record.bounds});
    if (record.verified) finding.verified = record.result;
    for (Index i = 0; i < record.pairs; ++i, ++pair) {
      const Matrix vectors = Eigen::Map<const Matrix>(entry, layout.rows(), pair->columns);
      entry += vectors.size();
      finding.spectrum.leading.push_back(
          {pair->value, pair->error, pair->residual, MultiVector::from_host(layout, vectors)});
    }
  }
  return all;
}

}  // namespace rightmost::detail

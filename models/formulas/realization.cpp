#include "models/formulas/realization.hpp"

#include <algorithm>
#include <stdexcept>

namespace rightmost::detail {

void Realization::add(int row, int column, const Factors& product, bool negated) {
  const Factors chain = merged(product);
  for (std::size_t i = 0; i + 1 < chain.size(); ++i) column = output_of(chain[i], column);
  for (Factor::Summand summand : chain.back()->summands) {
    if (negated) summand.coefficient = -summand.coefficient;
    entries_.push_back({row, column, std::move(summand)});
  }
  for (const Factors& inner : chain.back()->products) add(row, column, inner, negated);
}

int Realization::output_of(const std::shared_ptr<const Factor>& factor, int input) {
  for (const Output& output : outputs_) {
    if (output.input == input && are_written_alike(*output.factor, *factor)) return output.signal;
  }
  if (size_ >= kMostSignals) throw std::length_error("the model has too many factors");
  const int signal = size_++;
  outputs_.push_back({factor, input, signal});
  add(signal, input, {factor});
  add(signal, signal, {}, true);
  return signal;
}

LinearSystem Realization::system(const std::vector<HiddenMode>& hidden) const {
  const bool real = std::ranges::all_of(
      entries_, [](const Entry& entry) { return entry.summand.coefficient.is_real(); });
  const int parts = real ? 1 : 2;
  LinearSystem system{parts * size_, {}, {}};
  for (const Entry& entry : entries_) {
    const Factor::Summand& summand = entry.summand;
    const auto put = [&](int down, int across, const Expression& value) {
      system.entries.push_back({parts * entry.row + down, parts * entry.column + across, value,
                                summand.power, summand.delay, summand.place});
    };
    put(0, 0, summand.coefficient.real);
    if (real) continue;
    put(1, 1, summand.coefficient.real);
    put(1, 0, summand.coefficient.imag);
    put(0, 1, minus({}, summand.coefficient.imag));
  }
  for (const auto& [root, sampled, copies] : hidden) {
    // A listed root stands for its conjugate too, which the real equivalent has anyway.
    const int listed = root.is_real() ? parts * copies : (real && sampled.imag() < 0 ? 0 : copies);
    system.added_roots.insert(system.added_roots.end(), listed, {root.real, root.imag});
  }
  return system;
}

}  // namespace rightmost::detail

#include "models/formulas/distributed_delay.hpp"

#include <algorithm>

#include "models/explained_value.hpp"

namespace rightmost::detail {

void DistributedDelays::add(int row, const LinearEquation::Distributed& integral,
                            const std::string& place) {
  const bool endless = !integral.from || !integral.to;
  for (const KernelMode& mode : integral.modes) {
    if (endless) add_edge(mode.rate.real, place);
    const Chain& chain = chain_for(*integral.signal, mode, endless, place);
    for (const auto* limit : {&integral.from, &integral.to}) {
      if (!limit->has_value()) continue;
      const Expression start = limit->value_or(Expression());
      const std::vector<ComplexExpression> weights = mode.weights_from(start);
      for (std::size_t j = 0; j < weights.size(); ++j) {
        const ComplexExpression weight = limit == &integral.from ? weights[j] : -weights[j];
        system_->entries.push_back({row, chain.signals[j], weight.real, 0, start, place});
        if (mode.rate.is_real()) continue;
        system_->entries.push_back(
            {row, chain.signals[j] + 1, minus({}, weight.imag), 0, start, place});
      }
    }
  }
}

const DistributedDelays::Chain& DistributedDelays::chain_for(const StandIn& signal,
                                                             const KernelMode& mode, bool endless,
                                                             const std::string& place) {
  auto chain = std::ranges::find_if(chains_, [&](const Chain& other) {
    return other.unknown == signal.unknown && other.order == signal.order &&
           other.endless == endless && are_written_alike(other.rate, mode.rate);
  });
  if (chain == chains_.end())
    chain = chains_.insert(chain, {signal.unknown, signal.order, mode.rate, endless, {}});
  const auto put = [&](int row, int column, const Expression& coefficient, int power = 0) {
    system_->entries.push_back({row, column, coefficient, power, {}, place});
  };
  const int parts = mode.rate.is_real() ? 1 : 2;
  while (chain->signals.size() < mode.polynomial.size()) {
    const int first = system_->size;
    system_->size += parts;
    for (int part = 0; part < parts; ++part) {
      put(first + part, first + part, Expression(1), 1);
      put(first + part, first + part, minus({}, mode.rate.real));
      if (!chain->signals.empty()) put(first + part, chain->signals.back() + part, Expression(-1));
    }
    if (chain->signals.empty()) put(first, signal.unknown, Expression(-1), signal.order);
    if (parts == 2) {
      put(first, first + 1, mode.rate.imag);
      put(first + 1, first, minus({}, mode.rate.imag));
    }
    chain->signals.push_back(first);
    if (!endless) system_->added_roots.push_back({mode.rate.real, mode.rate.imag});
  }
  return *chain;
}

// A signal of its own that decays at this rate keeps the abscissa from being reported further left.
void DistributedDelays::add_edge(const Expression& real, const std::string& place) {
  if (std::ranges::any_of(edges_, [&](const auto& edge) { return are_written_alike(edge, real); }))
    return;
  edges_.push_back(real);
  const Expression decays =
      real.constant() < 0.0
          ? Expression(1)
          : one_where([real](std::span<const double> point) { return real(point) < 0; },
                      real.parameters(), "the integral diverges, since its kernel does not decay",
                      real.hash());
  const int signal = system_->size++;
  system_->entries.push_back({signal, signal, Expression(1), 1, {}, place});
  system_->entries.push_back({signal, signal, minus({}, times(decays, real)), 0, {}, place});
}

}  // namespace rightmost::detail

#include "models/formulas/distributed_delay.hpp"

#include <algorithm>

#include "models/explained_value.hpp"
#include "models/interval_functions.hpp"

namespace rightmost::detail {
namespace {

/// The rate itself, but undefined where it is not negative.
Expression decaying(const Expression& rate) {
  if (rate.constant().value_or(0) < 0) return rate;
  return times(
      rate,
      one_where([rate](std::span<const double> point) { return rate(point) < 0; },
                rate.parameters(), "the integral diverges, since its kernel does not decay",
                rate.hash(),
                [rate](std::span<const Interval> box) { return range_of(rate, box).high < 0; }));
}

}  // namespace

void DistributedDelays::add(int row, const LinearEquation::Distributed& integral,
                            const std::string& place) {
  const bool endless = !integral.from || !integral.to;
  for (const KernelMode& mode : integral.modes) {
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
      put(first + part, first + part,
          minus({}, endless ? decaying(mode.rate.real) : mode.rate.real));
      if (!chain->signals.empty()) put(first + part, chain->signals.back() + part, Expression(-1));
    }
    if (chain->signals.empty()) put(first, signal.unknown, Expression(-1), signal.order);
    if (parts == 2) {
      put(first, first + 1, mode.rate.imag);
      put(first + 1, first, minus({}, mode.rate.imag));
    }
    chain->signals.push_back(first);
    system_->added_roots.push_back({mode.rate.real, mode.rate.imag});
  }
  return *chain;
}

}  // namespace rightmost::detail

#include "support/hidden_blocks.hpp"

#include <algorithm>
#include <cmath>

namespace rightmost::test {
namespace {

std::vector<Matrix::Entry> nonzero_entries(const Values& dense, int size) {
  std::vector<Matrix::Entry> entries;
  for (int i = 0; i < size * size; ++i) {
    if (dense[i] != 0) entries.push_back({i / size, i % size, dense[i]});
  }
  return entries;
}

}  // namespace

HiddenBlocks::HiddenBlocks(int size, unsigned seed)
    : size_(size),
      random_(seed),
      present_(static_cast<std::size_t>(size) * size),
      delayed_(present_) {}

double HiddenBlocks::uniform(double low, double high) {
  return std::uniform_real_distribution(low, high)(random_);
}

void HiddenBlocks::add(Block block) {
  for (int i = 0; i < block.size * block.size; ++i) {
    const int place = (filled_ + i / block.size) * size_ + filled_ + i % block.size;
    present_[place] = block.present[i];
    delayed_[place] = block.delayed[i];
  }
  filled_ += block.size;
  blocks_.push_back(std::move(block));
}

void HiddenBlocks::add_random_loop(int states) {
  Block block{filled_, states, {}, {}};
  for (int i = 0; i < states * states; ++i) {
    block.present.push_back(uniform(-1, 1) - (i % (states + 1) == 0 ? 0.8 : 0));
    block.delayed.push_back(uniform(-1, 1));
  }
  add(std::move(block));
}

void HiddenBlocks::add_oscillator(double real, double imag) {
  if (filled_ + 1 == size_) return add_scalar(real, 0);
  add({filled_, 2, {real, imag, -imag, real}, {0, 0, 0, 0}});
}

void HiddenBlocks::add_scalar(double present, double delayed) {
  add({filled_, 1, {present}, {delayed}});
}

void HiddenBlocks::couple_forward(double strength) {
  for (const Block& block : blocks_) {
    const int next = block.first + block.size;
    if (next == size_) continue;
    present_[block.first * size_ + next] = strength * uniform(0.5, 1);
    delayed_[block.first * size_ + next] = strength * uniform(-1, 1);
  }
}

void HiddenBlocks::rotate() {
  for (const int first : {0, 1}) {
    for (int i = first; i + 1 < size_; i += 2) {
      const double angle = uniform(0.3, 1.2);
      const auto turn = [&](double& a, double& b) {
        const Complex turned = Complex(a, b) * std::polar(1.0, angle);
        a = turned.real();
        b = turned.imag();
      };
      for (Values* matrix : {&present_, &delayed_}) {
        double* entries = matrix->data();
        for (int j = 0; j < size_; ++j) turn(entries[i * size_ + j], entries[(i + 1) * size_ + j]);
        for (int j = 0; j < size_; ++j) turn(entries[j * size_ + i], entries[j * size_ + i + 1]);
      }
    }
  }
}

Study HiddenBlocks::study() const {
  return Study()
      .add_term(Matrix::sparse(size_, size_, nonzero_entries(present_, size_)))
      .add_term(Matrix::sparse(size_, size_, nonzero_entries(delayed_, size_)), "k", "tau");
}

// M x' = M A x + k M u(t - tau) and 0 = B x - u, for a bidiagonal M.
Study HiddenBlocks::descriptor_study() const {
  using Entries = std::vector<Matrix::Entry>;
  const auto mixed = [&](Entries entries) {
    for (const auto [row, column, value] : Entries(entries)) {
      if (row > 0) entries.push_back({row - 1, column, value / 4});
    }
    return entries;
  };
  Entries identity;
  for (int i = 0; i < size_; ++i) identity.push_back({i, i, 1});
  Entries present = mixed(nonzero_entries(present_, size_));
  Entries inputs;
  for (const auto& [row, column, value] : nonzero_entries(delayed_, size_)) {
    if (inputs.empty() || inputs.back().row != row) {
      inputs.push_back({row, size_ + std::ssize(inputs), 1});
      present.push_back({inputs.back().column, inputs.back().column, -1});
    }
    present.push_back({inputs.back().column, column, value});
  }
  const std::int64_t all = size_ + std::ssize(inputs);
  return Study()
      .add_term(Matrix::sparse(all, all, present))
      .add_term(Matrix::sparse(all, all, mixed(inputs)), "k", "tau")
      .define_matrix("E", Matrix::sparse(all, all, mixed(identity)))
      .set("model.mass", "E");
}

double HiddenBlocks::abscissa(double k, double tau) const {
  double best = -std::numeric_limits<double>::infinity();
  for (auto [first, size, present, delayed] : blocks_) {
    for (double& entry : delayed) entry *= k;
    if (std::ranges::all_of(delayed, [](double entry) { return entry == 0; }) && size <= 2) {
      best = std::max(best, present[0]);
    } else if (size > 1) {
      best = std::max(best, collocated_abscissa({size, {present, delayed}, {0, tau}}, 20).real());
    } else if (present[0] * tau > -50) {
      // A stiffer one has no root right of -3 / tau, since its delayed term is below 1.
      best = std::max(best, scalar_root(present[0], delayed[0], tau).real());
    }
  }
  return best;
}

}  // namespace rightmost::test

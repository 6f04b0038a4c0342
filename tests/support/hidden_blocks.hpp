#pragma once

#include <random>

#include "support/collocation.hpp"

namespace rightmost::test {

/// x' = A x + k B x(t - tau), put together from blocks whose roots are known, and then disguised in
/// ways that keep those roots.
class HiddenBlocks {
 public:
  HiddenBlocks(int size, unsigned seed);

  /// These add to the diagonal, until the size is reached.
  void add_random_loop(int states);
  void add_oscillator(double real, double imag);
  void add_scalar(double present, double delayed);
  [[nodiscard]] bool is_full() const { return filled_ == size_; }

  /// Lets each block feed forward into those before it, by about that much.
  void couple_forward(double strength);
  /// Rotates neighbouring states, which makes one sparse subsystem of all.
  void rotate();

  double uniform(double low, double high);
  /// The caller gives k and tau.
  [[nodiscard]] Study study() const;
  /// The same with the delayed term as algebraic states, and with the equations mixed by a mass.
  [[nodiscard]] Study descriptor_study() const;
  [[nodiscard]] double abscissa(double k, double tau) const;

 private:
  struct Block {
    int first, size;
    Values present, delayed;
  };
  void add(Block block);

  int size_;
  int filled_ = 0;
  std::mt19937 random_;
  std::vector<Block> blocks_;
  Values present_, delayed_;
};

}  // namespace rightmost::test

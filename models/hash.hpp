#pragma once

#include <bit>
#include <concepts>
#include <cstdint>

namespace rightmost::detail {

/// The SplitMix64 mixing function. Stored files hold hashes made with it, so it must not change.
constexpr std::uint64_t mix_bits(std::uint64_t bits) {
  bits += 0x9e3779b97f4a7c15ULL;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebULL;
  return bits ^ (bits >> 31U);
}

/// Hashes a sequence of numbers.
class Hash {
 public:
  template <std::integral Integer>
  Hash& operator<<(Integer number) {
    state_ = mix_bits(state_ ^ static_cast<std::uint64_t>(number));
    return *this;
  }
  Hash& operator<<(double number) { return *this << std::bit_cast<std::uint64_t>(number + 0.0); }
  [[nodiscard]] std::uint64_t value() const { return state_; }

 private:
  std::uint64_t state_ = 0;
};

}  // namespace rightmost::detail

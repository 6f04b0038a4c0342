#pragma once

// What the files of the C interface share.

#include <exception>
#include <string>

#include "rightmost/rightmost.h"
#include "rightmost/rightmost.hpp"

struct rightmost_study {
  rightmost::Study study;
};

namespace rightmost::detail {

/// Stores the message of an exception for rightmost_last_error, and gives its code.
rightmost_error record_failure(const std::exception_ptr& failure) noexcept;

/// Runs `action`, and lets no exception out.
template <class Action>
rightmost_error guarded(Action action) noexcept {
  try {
    action();
    return RIGHTMOST_OK;
  } catch (...) {
    return record_failure(std::current_exception());
  }
}

template <class Value>
Value* required(Value* pointer, const char* name) {
  if (pointer == nullptr) throw InputError("", std::string("the argument '") + name + "' is null");
  return pointer;
}

/// Writes an output that the caller may not want.
template <class Target, class Value>
void give(Target* target, const Value& value, std::size_t index = 0) {
  if (target != nullptr) target[index] = static_cast<Target>(value);
}

}  // namespace rightmost::detail

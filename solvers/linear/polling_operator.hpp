#pragma once

#include <utility>

#include "models/tpetra/operator.hpp"
#include "solvers/cancellation.hpp"

namespace rightmost::detail {

/// The same operator, which polls before each product, and so inside Belos and Anasazi.
inline OperatorPtr polling(OperatorPtr op) {
  return make_operator([inner = std::move(op)](const MultiVector& x) {
    poll_cancellation(x.layout().communicator());
    return inner->apply(x);
  });
}

}  // namespace rightmost::detail

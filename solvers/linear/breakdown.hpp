#pragma once

#include <Teuchos_Exceptions.hpp>
#include <cerrno>
#include <new>
#include <stdexcept>

#include "rightmost/error.hpp"
#include "solvers/linear/preconditioners.hpp"

namespace rightmost::detail {

/// Runs the setup of a package, and throws SingularMatrix with this message if it breaks down.
/// The packages report a failed allocation in the same way, and only errno tells the two apart.
template <class Setup>
auto breaking_down_as(const char* message, Setup setup) {
  errno = 0;
  try {
    return setup();
  } catch (const InputError&) {
    throw;
  } catch (const Teuchos::ExceptionBase&) {
    if (errno == ENOMEM) throw std::bad_alloc();
    throw SingularMatrix(message);
  } catch (const std::runtime_error&) {
    if (errno == ENOMEM) throw std::bad_alloc();
    throw SingularMatrix(message);
  }
}

}  // namespace rightmost::detail

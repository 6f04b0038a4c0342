#include <algorithm>
#include <array>
#include <cstring>
#include <new>

#include "plugin/c/boundary.hpp"

namespace {

/// Fixed in size, so that reporting a lack of memory needs none.
thread_local std::array<char, 2048> last_error{};

rightmost_error record(rightmost_error code, const char* message) {
  const std::size_t length = std::min(std::strlen(message), last_error.size() - 1);
  std::copy_n(message, length, last_error.begin());
  last_error[length] = '\0';
  return code;
}

}  // namespace

rightmost_error rightmost::detail::record_failure(const std::exception_ptr& failure) noexcept {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError& error) {
    return record(RIGHTMOST_BAD_INPUT, error.what());
  } catch (const Cancelled& error) {
    return record(RIGHTMOST_CANCELLED, error.what());
  } catch (const std::bad_alloc&) {
    return record(RIGHTMOST_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return record(RIGHTMOST_OTHER_ERROR, error.what());
  } catch (...) {
    return record(RIGHTMOST_OTHER_ERROR, "unknown exception");
  }
}

using rightmost::Matrix;
using rightmost::Study;
using rightmost::detail::guarded;
using rightmost::detail::required;

int rightmost_abi_version() { return RIGHTMOST_ABI_VERSION; }
const char* rightmost_version() { return rightmost::version(); }
const char* rightmost_last_error() { return last_error.data(); }

rightmost_error rightmost_study_create(const char* yaml, rightmost_study** study) {
  return guarded([&] {
    rightmost_study*& result = *required(study, "study");
    result = new rightmost_study{yaml == nullptr ? Study() : Study::from_text(yaml)};
  });
}

rightmost_error rightmost_study_load(const char* path, rightmost_study** study) {
  return guarded([&] {
    rightmost_study*& result = *required(study, "study");
    result = new rightmost_study{Study::from_file(required(path, "path"))};
  });
}

void rightmost_study_destroy(rightmost_study* study) { delete study; }

rightmost_error rightmost_study_set(rightmost_study* study, const char* path, const char* yaml) {
  return guarded(
      [&] { required(study, "study")->study.set(required(path, "path"), required(yaml, "yaml")); });
}

rightmost_error rightmost_study_define_dense(rightmost_study* study, const char* name, int64_t rows,
                                             int64_t columns, const double* values) {
  return guarded([&] {
    required(study, "study")
        ->study.define_matrix(required(name, "name"), Matrix::dense(rows, columns, values));
  });
}

rightmost_error rightmost_study_define_sparse(rightmost_study* study, const char* name,
                                              int64_t rows, int64_t columns, int64_t count,
                                              const int64_t* row_indices,
                                              const int64_t* column_indices, const double* values) {
  return guarded([&] {
    if (count < 0) throw rightmost::InputError("", "the number of entries is negative");
    std::vector<Matrix::Entry> entries;
    for (int64_t i = 0; i < count; ++i) {
      entries.push_back({required(row_indices, "row_indices")[i],
                         required(column_indices, "column_indices")[i],
                         required(values, "values")[i]});
    }
    required(study, "study")
        ->study.define_matrix(required(name, "name"), Matrix::sparse(rows, columns, entries));
  });
}

rightmost_error rightmost_study_define_function(rightmost_study* study, const char* name,
                                                int64_t count, const char* const* arguments,
                                                rightmost_function function, void* context) {
  return guarded([&] {
    if (count < 0) throw rightmost::InputError("", "the number of arguments is negative");
    std::vector<std::string> names;
    for (int64_t i = 0; i < count; ++i)
      names.emplace_back(required(required(arguments, "arguments")[i], "arguments"));
    required(study, "study")
        ->study.define_function(required(name, "name"), names,
                                [call = required(function, "function"), context](
                                    const double* values, double* derivatives) {
                                  return call(values, derivatives, context);
                                });
  });
}

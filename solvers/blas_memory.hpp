#pragma once

namespace rightmost::detail {

/// Whether the process has a limit such as `ulimit -v`, under which mapping memory can fail.
bool memory_is_limited();

/// OpenBLAS maps a large buffer for each thread that is inside it at once, and if that fails, tries
/// again for ever. Under a limit, the buffers are therefore mapped beforehand, where a failure can
/// be reported. This object claims them for further threads of a run, as many as there is room for.
class BlasBuffers {
 public:
  explicit BlasBuffers(int wanted);
  ~BlasBuffers();
  BlasBuffers(const BlasBuffers&) = delete;
  BlasBuffers& operator=(const BlasBuffers&) = delete;

  [[nodiscard]] int count() const { return count_; }

 private:
  int count_;
  bool claimed_ = false;
};

/// Claims a buffer for the life of this thread of the host, or throws std::bad_alloc.
void claim_blas_buffer();

}  // namespace rightmost::detail

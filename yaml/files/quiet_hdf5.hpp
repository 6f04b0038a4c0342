#pragma once

#include <hdf5.h>

namespace rightmost::detail {

/// Keeps HDF5 from printing its errors while it lives, and then gives the host its handler back.
class QuietHdf5 {
 public:
  QuietHdf5() : known_(H5Eget_auto2(H5E_DEFAULT, &handler_, &data_) >= 0) {
    if (known_) H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  ~QuietHdf5() {
    if (known_) H5Eset_auto2(H5E_DEFAULT, handler_, data_);
  }
  QuietHdf5(const QuietHdf5&) = delete;
  QuietHdf5& operator=(const QuietHdf5&) = delete;

 private:
  H5E_auto2_t handler_ = nullptr;
  void* data_ = nullptr;
  bool known_;
};

}  // namespace rightmost::detail

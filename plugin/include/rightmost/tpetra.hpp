#pragma once

// For callers who bring Tpetra matrices. It is the only public header that includes Trilinos.

#include <Teuchos_CommHelpers.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <cstdint>
#include <optional>
#include <vector>

#include "rightmost/rightmost.hpp"

namespace rightmost {

/// For RunOptions::communicator.
inline std::optional<int> communicator_of(const Teuchos::Comm<int>& comm) {
  const auto* mpi = dynamic_cast<const Teuchos::MpiComm<int>*>(&comm);
  if (mpi == nullptr) return std::nullopt;
  return static_cast<int>(MPI_Comm_c2f((*mpi->getRawMpiComm())()));
}

/// Copies a fill-complete matrix with any distribution of its rows. The call is collective, and
/// every rank receives all entries.
template <class Local, class Global, class Node>
Matrix from_tpetra(const Tpetra::CrsMatrix<double, Local, Global, Node>& matrix) {
  using Crs = Tpetra::CrsMatrix<double, Local, Global, Node>;
  const auto& row_map = *matrix.getRowMap();
  const auto& column_map = *matrix.getColMap();
  std::vector<Matrix::Entry> own;
  for (Local row = 0; row_map.isNodeLocalElement(row); ++row) {
    typename Crs::local_inds_host_view_type columns;
    typename Crs::values_host_view_type values;
    matrix.getLocalRowView(row, columns, values);
    for (std::size_t k = 0; k < columns.extent(0); ++k) {
      own.push_back({row_map.getGlobalElement(row) - row_map.getIndexBase(),
                     column_map.getGlobalElement(columns(k)) - column_map.getIndexBase(),
                     values(k)});
    }
  }

  const Teuchos::Comm<int>& comm = *matrix.getComm();
  std::vector<Matrix::Entry> all;
  for (int rank = 0; rank < comm.getSize(); ++rank) {
    auto count = static_cast<long long>(own.size());
    Teuchos::broadcast(comm, rank, 1, &count);
    const auto first = static_cast<long long>(all.size());
    if (rank == comm.getRank()) all.insert(all.end(), own.begin(), own.end());
    all.resize(static_cast<std::size_t>(first + count));
    // MPI counts bytes in an int.
    constexpr long long kBatch = 1 << 20;
    for (long long done = 0; done < count; done += kBatch) {
      const auto bytes = static_cast<int>(std::min(kBatch, count - done) *
                                          static_cast<long long>(sizeof(Matrix::Entry)));
      Teuchos::broadcast(comm, rank, bytes, reinterpret_cast<char*>(all.data() + first + done));
    }
  }
  return Matrix::sparse(static_cast<std::int64_t>(matrix.getRangeMap()->getGlobalNumElements()),
                        static_cast<std::int64_t>(matrix.getDomainMap()->getGlobalNumElements()),
                        all);
}

}  // namespace rightmost

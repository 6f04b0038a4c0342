#include "models/tpetra/multi_vector.hpp"

#include <KokkosBlas3_gemm.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Teuchos_DefaultSerialComm.hpp>
#include <map>

#include "models/tpetra/tall_products.hpp"
#include "models/tpetra/trilinos.hpp"
#include "models/tpetra/versions.hpp"

namespace rightmost::detail {

struct Layout::Maps {
  Teuchos::RCP<const Teuchos::Comm<int>> comm;
  std::map<Index, Teuchos::RCP<const TpetraMap>> by_rows_per_state;
};

namespace {

template <class Value>
using HostMatrix =
    Kokkos::View<Value**, Kokkos::LayoutLeft, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;
template <class Value>
using HostColumn = Kokkos::View<Value*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;

/// SplitMix64: random bits for a place, which no back end or number of ranks changes.
KOKKOS_INLINE_FUNCTION std::uint64_t scrambled(std::uint64_t place) {
  std::uint64_t bits = (place + 1) * 0x9e3779b97f4a7c15ULL;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebULL;
  return bits ^ (bits >> 31U);
}

Matrix from_device(const DeviceMatrix& values) {
  Matrix copy(values.extent(0), values.extent(1));
  Kokkos::deep_copy(HostMatrix<double>(copy.data(), copy.rows(), copy.cols()), values);
  return copy;
}

constexpr bool kRunsOnHost =
    Kokkos::SpaceAccessibility<ExecutionSpace, Kokkos::HostSpace>::accessible;

template <class View>
auto columns_of(const View& view) {
  return Columns<typename View::value_type>{view.data(), static_cast<Index>(view.extent(1)),
                                            static_cast<Index>(view.stride(1))};
}

/// Stretches of rows for the threads of a host. They do not depend on the number of threads, so
/// neither do sums over them.
struct RowParts {
  static constexpr Index kShortest = 1024;
  static constexpr Index kMost = 64;

  explicit RowParts(Index all)
      : rows(all),
        length(kShortest * (1 + all / (kShortest * kMost))),
        count((all + length - 1) / length) {}
  [[nodiscard]] Index rows_of(Index part) const { return std::min(length, rows - part * length); }

  Index rows;
  Index length;
  Index count;
};

/// a^T b for the rows of this rank.
template <class View>
Matrix local_inner_products(const View& a, const View& b) {
  const auto rows = static_cast<Index>(a.extent(1));
  const auto columns = static_cast<Index>(b.extent(1));
  if constexpr (kRunsOnHost) {
    const RowParts parts(static_cast<Index>(a.extent(0)));
    Matrix sums = Matrix::Zero(rows * columns, parts.count);
    Kokkos::parallel_for("rightmost::inner_products",
                         Kokkos::RangePolicy<ExecutionSpace>(0, parts.count), [&](Index part) {
                           const Index first = part * parts.length;
                           add_inner_products(parts.rows_of(part), columns_of(a).from_row(first),
                                              columns_of(b).from_row(first),
                                              {sums.col(part).data(), columns, rows});
                         });
    return sums.rowwise().sum().reshaped(rows, columns);
  } else {
    const DeviceMatrix products("rightmost::inner_products", rows, columns);
    KokkosBlas::gemm("T", "N", 1.0, a, b, 0.0, products);
    return from_device(products);
  }
}

/// c += a x.
template <class From, class To>
void add_local_product(const From& a, const Matrix& x, const To& c) {
  if constexpr (kRunsOnHost) {
    const RowParts parts(static_cast<Index>(a.extent(0)));
    Kokkos::parallel_for("rightmost::combinations",
                         Kokkos::RangePolicy<ExecutionSpace>(0, parts.count), [&](Index part) {
                           const Index first = part * parts.length;
                           add_combinations(parts.rows_of(part), columns_of(a).from_row(first),
                                            {x.data(), x.cols(), x.rows()},
                                            columns_of(c).from_row(first));
                         });
  } else {
    KokkosBlas::gemm("N", "N", 1.0, a, to_device(x), 1.0, c);
  }
}

MultiVector handle(const Layout& layout, const TpetraVectors& vectors) {
  return {layout, std::make_shared<MultiVector::Storage>(MultiVector::Storage{vectors})};
}

}  // namespace

Layout::Layout(const Communicator& communicator, Index states)
    : communicator_(communicator), states_(states), maps_(std::make_shared<Maps>()) {
  start_kokkos();
  if (const auto mpi = communicator.handle()) {
    maps_->comm = Teuchos::rcp(new Teuchos::MpiComm<int>(MPI_Comm_f2c(*mpi)));
  } else {
    maps_->comm = Teuchos::rcp(new Teuchos::SerialComm<int>());
  }
}

Layout Layout::with_rows_per_state(Index rows) const {
  Layout other = *this;
  other.rows_per_state_ = rows;
  return other;
}

RowRange Layout::own_rows() const {
  const RowRange states = communicator_.share_of(states_);
  return {states.first * rows_per_state_, states.last * rows_per_state_};
}

Teuchos::RCP<const TpetraMap> row_map(const Layout& layout) {
  auto& map = layout.maps().by_rows_per_state[layout.rows_per_state()];
  if (map.is_null()) {
    map = Teuchos::rcp(new TpetraMap(static_cast<Tpetra::global_size_t>(layout.rows()),
                                     static_cast<std::size_t>(layout.own_rows().size()), 0,
                                     layout.maps().comm));
  }
  return map;
}

DeviceMatrix to_device(const Matrix& values) {
  DeviceMatrix copy(Kokkos::view_alloc("rightmost::small_matrix", Kokkos::WithoutInitializing),
                    values.rows(), values.cols());
  Kokkos::deep_copy(copy, HostMatrix<const double>(values.data(), values.rows(), values.cols()));
  return copy;
}

MultiVector share(const Layout& layout, const TpetraVectors& vectors) {
  return handle(layout,
                vectors.isConstantStride() ? vectors : TpetraVectors(vectors, Teuchos::Copy));
}

MultiVector::MultiVector(Layout layout, Index columns)
    : layout_(std::move(layout)), columns_(columns) {
  if (columns == 0) return;
  storage_ = std::make_shared<Storage>(
      Storage{TpetraVectors(row_map(layout_), static_cast<std::size_t>(columns))});
}

MultiVector::MultiVector(Layout layout, std::shared_ptr<Storage> storage)
    : layout_(std::move(layout)),
      storage_(std::move(storage)),
      columns_(static_cast<Index>(storage_->vectors.getNumVectors())) {}

MultiVector MultiVector::unfilled(const Layout& layout, Index columns) {
  if (columns == 0) return {layout, 0};
  return handle(layout, TpetraVectors(row_map(layout), static_cast<std::size_t>(columns), false));
}

MultiVector MultiVector::random(const Layout& layout, Index columns, std::uint64_t seed) {
  MultiVector result(layout, columns);
  if (columns == 0) return result;
  const auto values = write_view(tpetra(result));
  const Index rows = layout.rows();
  const Index first = layout.own_rows().first;
  Kokkos::parallel_for(
      "rightmost::random", Kokkos::RangePolicy<ExecutionSpace>(0, layout.own_rows().size()),
      KOKKOS_LAMBDA(Index row) {
        for (Index column = 0; column < columns; ++column) {
          const std::uint64_t bits =
              scrambled((seed << 44U) + static_cast<std::uint64_t>(column * rows + first + row));
          values(row, column) = static_cast<double>(bits >> 11U) * 0x1p-52 - 1;
        }
      });
  return result;
}

MultiVector MultiVector::from_host(const Layout& layout, const Matrix& values) {
  MultiVector result = unfilled(layout, values.cols());
  const RowRange own = layout.own_rows();
  for (Index column = 0; column < values.cols() && own.size() > 0; ++column) {
    Kokkos::deep_copy(Kokkos::subview(write_view(tpetra(result)), Kokkos::ALL, column),
                      HostColumn<const double>(&values(own.first, column), own.size()));
  }
  return result;
}

MultiVector MultiVector::view(Index first_column, Index count) const {
  if (count == 0) return {layout_, 0};
  const Teuchos::Range1D range(first_column, first_column + count - 1);
  return handle(layout_, *tpetra(*this).subViewNonConst(range));
}

MultiVector MultiVector::clone() const {
  return columns_ == 0 ? *this : handle(layout_, TpetraVectors(tpetra(*this), Teuchos::Copy));
}

MultiVector MultiVector::joined(const MultiVector& other) const {
  MultiVector result =
      unfilled(other.columns_ > 0 ? other.layout_ : layout_, columns_ + other.columns_);
  result.view(0, columns_).update(1, *this, 0);
  result.view(columns_, other.columns_).update(1, other, 0);
  return result;
}

Matrix MultiVector::to_host() const {
  Matrix all(layout_.rows(), columns_);
  std::vector<double> own(layout_.own_rows().size());
  for (Index column = 0; column < columns_; ++column) {
    if (!own.empty()) {
      Kokkos::deep_copy(HostColumn<double>(own.data(), own.size()),
                        Kokkos::subview(read_view(tpetra(*this)), Kokkos::ALL, column));
    }
    std::ranges::copy(layout_.communicator().all_gather(own), all.col(column).data());
  }
  return all;
}

void MultiVector::update(double alpha, const MultiVector& x, double beta) {
  if (columns_ == 0) return;
  const auto from = read_view(tpetra(x));
  const auto to = write_view(storage_->vectors);
  // Tpetra's update walks along the rows of a block, across its layout.
  for (Index column = 0; column < columns_; ++column) {
    Kokkos::parallel_for(
        "rightmost::update", Kokkos::RangePolicy<ExecutionSpace>(0, layout_.own_rows().size()),
        KOKKOS_LAMBDA(Index row) {
          const double added = alpha == 0 ? 0 : alpha * from(row, column);
          to(row, column) = beta == 0 ? added : added + beta * to(row, column);
        });
  }
}

void MultiVector::add_product(double alpha, const MultiVector& basis, const Matrix& coordinates) {
  if (coordinates.size() == 0 || layout_.own_rows().size() == 0) return;
  add_local_product(read_view(tpetra(basis)), alpha * coordinates, write_view(storage_->vectors));
}

MultiVector MultiVector::times(const Matrix& coordinates) const {
  MultiVector result(layout_, coordinates.cols());
  result.add_product(1, *this, coordinates);
  return result;
}

Matrix MultiVector::inner(const MultiVector& other) const {
  Matrix result = Matrix::Zero(columns_, other.columns_);
  if (result.size() == 0) return result;
  if (layout_.own_rows().size() > 0)
    result = local_inner_products(read_view(tpetra(*this)), read_view(tpetra(other)));
  layout_.communicator().sum({result.data(), static_cast<std::size_t>(result.size())});
  return result;
}

// Each entry goes to one place in each of eight bands, with a random sign.
Matrix MultiVector::sketch() const {
  constexpr Index kBands = 8;
  constexpr Index kBandRows = 32;
  constexpr Index kChunk = 4096;
  if (layout_.rows() <= kBands * kBandRows) return to_host();
  Matrix result = Matrix::Zero(kBands * kBandRows, columns_);
  if (columns_ == 0) return result;
  const RowRange own = layout_.own_rows();
  const Index first = own.first;
  const Index rows = own.size();
  const Index columns = columns_;
  const Index tasks = (rows + kChunk - 1) / kChunk * columns;
  const auto values = read_view(tpetra(*this));
  // The two signs have sums of their own, which spares a branch.
  const DeviceMatrix sums("rightmost::sketch_sums", 2 * kBands * kBandRows, tasks);
  Kokkos::parallel_for(
      "rightmost::sketch", Kokkos::RangePolicy<ExecutionSpace>(0, tasks),
      KOKKOS_LAMBDA(Index task) {
        const Index column = task % columns;
        const Index begin = task / columns * kChunk;
        const Index end = begin + kChunk < rows ? begin + kChunk : rows;
        for (Index row = begin; row < end; ++row) {
          const double value = values(row, column);
          std::uint64_t bits = scrambled(~static_cast<std::uint64_t>(first + row));
          for (Index band = 0; band < kBands; ++band, bits >>= 8U)
            sums(band * 2 * kBandRows + static_cast<Index>(bits % (2 * kBandRows)), task) += value;
        }
      });
  const Matrix parts = from_device(sums);
  for (Index task = 0; task < tasks; ++task) {
    for (Index row = 0; row < result.rows(); ++row)
      result(row, task % columns) += parts(2 * row, task) - parts(2 * row + 1, task);
  }
  layout_.communicator().sum({result.data(), static_cast<std::size_t>(result.size())});
  return result / std::sqrt(static_cast<double>(kBands));
}

Vector MultiVector::norms() const {
  Vector result(columns_);
  if (columns_ > 0) storage_->vectors.norm2(Teuchos::ArrayView<double>(result.data(), columns_));
  return result;
}

}  // namespace rightmost::detail

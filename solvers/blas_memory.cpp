#include "solvers/blas_memory.hpp"

#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstddef>
#include <mutex>
#include <new>
#include <optional>
#include <vector>

// Weak, so that any other BLAS links too.
extern "C" {
[[gnu::weak]] void* blas_memory_alloc(int caller);
[[gnu::weak]] void blas_memory_free(void* buffer);
}

namespace rightmost::detail {
namespace {

/// The buffer of OpenBLAS on x86-64, which is 128 MiB and a page, rounded up.
constexpr std::size_t kBlasBufferBytes = std::size_t{129} << 20U;

struct BufferLedger {
  std::mutex mutex;
  int mapped = 0;
  int claimed = 0;
};

BufferLedger& buffer_ledger() {
  static BufferLedger ledger;
  constexpr auto kUnlock = [] { ledger.mutex.unlock(); };
  [[maybe_unused]] static const int registered =
      pthread_atfork([] { ledger.mutex.lock(); }, kUnlock, kUnlock);
  return ledger;
}

bool has_room_for_buffers(int count) {
  // One by one, since the kernel refuses a single mapping that is larger than the machine's memory.
  std::vector<void*> trials;
  trials.reserve(count);
  while (std::ssize(trials) < count) {
    void* trial =
        mmap(nullptr, kBlasBufferBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (trial == MAP_FAILED) break;
    trials.push_back(trial);
  }
  for (void* trial : trials) munmap(trial, kBlasBufferBytes);
  return std::ssize(trials) == count;
}

/// OpenBLAS hands out a free buffer if it has one, and keeps all until the process ends.
void map_buffers(BufferLedger& ledger, int wanted) {
  std::vector<void*> held;
  held.reserve(wanted);
  for (int i = 0; i < wanted; ++i) {
    // Further threads must leave the model twice the room that all the buffers take.
    const int room = i < ledger.mapped || i == 0 ? 1 : 1 + 2 * (i + 1);
    if (!has_room_for_buffers(room)) break;
    held.push_back(blas_memory_alloc(0));
  }
  for (void* buffer : held) blas_memory_free(buffer);
  ledger.mapped = std::max(ledger.mapped, static_cast<int>(held.size()));
}

}  // namespace

bool memory_is_limited() {
  const auto is_set = [](auto resource) {
    rlimit limit{};
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  };
  return is_set(RLIMIT_AS) || is_set(RLIMIT_DATA);
}

BlasBuffers::BlasBuffers(int wanted) : count_(wanted) {
  if (wanted <= 0 || blas_memory_alloc == nullptr || !memory_is_limited()) return;
  BufferLedger& ledger = buffer_ledger();
  const std::scoped_lock lock(ledger.mutex);
  if (ledger.mapped < ledger.claimed + wanted) map_buffers(ledger, ledger.claimed + wanted);
  count_ = std::min(wanted, ledger.mapped - ledger.claimed);
  ledger.claimed += count_;
  claimed_ = true;
}

BlasBuffers::~BlasBuffers() {
  if (!claimed_) return;
  BufferLedger& ledger = buffer_ledger();
  const std::scoped_lock lock(ledger.mutex);
  ledger.claimed -= count_;
}

void claim_blas_buffer() {
  thread_local std::optional<BlasBuffers> own;
  if (own || !memory_is_limited()) return;
  if (own.emplace(1).count() == 1) return;
  own.reset();
  throw std::bad_alloc();
}

}  // namespace rightmost::detail

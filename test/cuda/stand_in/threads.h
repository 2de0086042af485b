/* Running one translated kernel, which defines ARRAYS, SITES, SHARED and struct thread before this.
 *
 * A thread runs until its next barrier and then the next thread does, so a value that is read with
 * no barrier after its writing is stale in one of the two orders in which blocks take their threads.
 */
#include <math.h>
#include <setjmp.h>
#include <string.h>

#include "kernel.h"

static const char *parameters, *complaint;
static const struct extent *arrays, nowhere, *hints[SITES + 1];
static const struct extent shared[] = {SHARED{0, 0, 0}};
static int touched;
static jmp_buf escape;

/* Returns the number of the barrier that it has reached, or 0 at its end. */
static int resume(struct thread *thread, int barrier, uint32_t thread_index, uint32_t block_index);

static void fail(const char *why) {
  complaint = why;
  longjmp(escape, 1);
}

static inline int holds(const struct extent *extent, uint64_t address, uint64_t size) {
  return address >= extent->start && address + size <= extent->start + extent->size;
}

static __attribute__((noinline)) void find(uint64_t address, int size, int site, int in_shared, int writes) {
  if (address % size) fail("a misaligned address");
  const struct extent *list = in_shared ? shared : arrays;
  for (int i = 0; in_shared ? list[i].size > 0 : i < ARRAYS; i++)
    if (holds(list + i, address, size) && list[i].writable >= writes) {
      hints[site] = list + i;
      return;
    }
  fail(writes ? "a write outside its writable arrays" : "a read outside its arrays");
}

/* Each site in the code tries the array that it used last. */
static inline __attribute__((always_inline)) void *at(uint64_t address, int size, int site, int in_shared, int writes) {
  if (!holds(hints[site], address, size) || address % size) find(address, size, site, in_shared, writes);
  if (!in_shared) touched = 1;
  return (void *)address;
}

static inline float as_float(uint32_t bits) { return (union { uint32_t u; float f; }){.u = bits}.f; }
static inline uint32_t as_bits(float value) { return (union { uint32_t u; float f; }){.f = value}.u; }
static inline float least(float a, float b) { return a < b || b != b ? a : b; }
static inline float most(float a, float b) { return a > b || b != b ? a : b; }
static inline float rounded_down(double value) {
  return (float)value > value ? nextafterf(value, -INFINITY) : (float)value;
}
static inline int32_t truncated(float value) {
  return value != value ? 0 : value >= 0x1p31f ? INT32_MAX : value <= -0x1p31f ? INT32_MIN : (int32_t)value;
}

static void run_block(uint32_t block) {
  static struct thread threads[THREADS];
  for (const struct extent *each = shared; each->size; each++) memset((void *)each->start, 0xFF, each->size);
  int barrier = 0;
  do {
    int next = 0;
    for (uint32_t turn = 0; turn < THREADS; turn++) {
      uint32_t index = block & 1 ? THREADS - 1 - turn : turn;
      int reached = resume(threads + index, barrier, index, block);
      if (turn && reached != next) fail("a barrier that not all threads reach");
      next = reached;
    }
    barrier = next;
  } while (barrier);
}

static const char *run(const char *given, const struct extent *extents, unsigned blocks, int *idle) {
  parameters = given, arrays = extents;
  for (int site = 0; site < SITES; site++) hints[site] = &nowhere;
  if (setjmp(escape)) return complaint;
  for (uint32_t block = 0; block < blocks; block++) {
    touched = 0;
    run_block(block);
    *idle += !touched;
  }
  return NULL;
}

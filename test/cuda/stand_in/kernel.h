/* What the driver knows of a translated kernel. */
#include <stddef.h>
#include <stdint.h>

#define THREADS 128
#define MOST_ARRAYS 32

struct extent {
  uint64_t start, size;
  int writable;
};

struct kernel {
  size_t parameter_bytes;
  int arrays;
  struct {
    size_t offset; /* of numba's description of it, in the parameters */
    int writable;
  } array[MOST_ARRAYS];
  /* Returns what went wrong, or NULL. Counts the blocks that touch no array. */
  const char *(*run)(const char *parameters, const struct extent *arrays, unsigned blocks, int *idle);
};

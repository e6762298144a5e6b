// What the driver and a translated module share.
#include <stdint.h>

enum { WarpSize = 32 };

typedef struct {
  // Given by the driver. Every access must lie from the first byte up to the end.
  char *parameters;
  int groups, group_size;
  uint64_t first_byte, end_byte;

  // Found by the module.
  const char *fault;
  uint64_t requests, sectors, lines, longest_chain;
} Launch;

// Runs a translated module. Its blocks of straight code each run for the active threads of a warp, which is a mask of
// 32 bits. Threads that a branch parts wait for each other at the first block that all their paths pass through.
#include "launch.h"
#include <math.h>
#include <string.h>

enum { SectorBits = 5, LineBits = 7, MostNesting = 4096, MostAccesses = 512 };

typedef struct {
  // Returns the threads that take the block's branch.
  uint32_t (*run)(Launch *launch, uint32_t active);
  int target, meeting, has_loads;
} Block;

#define FOR_EACH_LANE(active) \
  for (uint32_t left = (active), lane; left && (lane = __builtin_ctz(left), 1); left &= left - 1)

// The address that each thread gave to each access of the running block, and what it offers to a shuffle.
static uint64_t addresses[MostAccesses][WarpSize];
static uint32_t offered[WarpSize];

// The running warp's first thread in the launch.
static uint64_t first_thread;

static inline uint32_t to_bits(float value) {
  uint32_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static inline float from_bits(uint32_t bits) {
  float value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

// Notes an access. A wrong one goes to harmless memory, and faults the launch.
static inline char *reach(Launch *launch, int access, int lane, uint64_t address, int bytes) {
  static char harmless[32] __attribute__((aligned(32)));
  addresses[access][lane] = address;
  if (address % bytes == 0 && address >= launch->first_byte && address + bytes <= launch->end_byte)
    return (char *)address;
  launch->fault = "an access is misaligned or outside the device's memory";
  return harmless;
}

static inline void require_present(Launch *launch, uint32_t active, uint32_t members) {
  if ((active & members) != members)
    launch->fault = "a shuffle or barrier names threads that do not reach it together";
}

static int count_distinct(const uint64_t *accessed, uint32_t active, int dropped_bits) {
  uint64_t seen[WarpSize];
  int count = 0;
  FOR_EACH_LANE(active) {
    uint64_t unit = accessed[lane] >> dropped_bits;
    int later = count;
    while (later > 0 && seen[later - 1] != unit)
      later--;
    if (later == 0)
      seen[count++] = unit;
  }
  return count;
}

static inline void tally(Launch *launch, int accesses, uint32_t active) {
  for (int access = 0; access < accesses; access++) {
    launch->requests++;
    launch->sectors += count_distinct(addresses[access], active, SectorBits);
    launch->lines += count_distinct(addresses[access], active, LineBits);
  }
}

// Returns the warp's chain: how many blocks with loads it ran.
static uint64_t run_warp(Launch *launch, const Block *blocks, int end) {
  static struct Path {
    int block, until;
    uint32_t active;
  } paths[MostNesting];
  uint64_t chain = 0;
  int top = 0;
  paths[0] = (struct Path){0, end, UINT32_MAX};
  while (top >= 0 && !launch->fault) {
    struct Path path = paths[top];
    if (path.block == path.until || path.block == end) {
      top--;
      continue;
    }

    Block block = blocks[path.block];
    uint32_t taken = block.run(launch, path.active);
    chain += block.has_loads;
    if (taken == path.active || taken == 0) {
      paths[top].block = taken ? block.target : path.block + 1;
    } else {
      paths[top].block = block.meeting;
      paths[++top] = (struct Path){block.target, block.meeting, taken};
      paths[++top] = (struct Path){path.block + 1, block.meeting, path.active & ~taken};
    }
  }
  return chain;
}

static void run_grid(Launch *launch, const Block *blocks, int end) {
  uint64_t threads = (uint64_t)launch->groups * launch->group_size;
  for (first_thread = 0; first_thread < threads; first_thread += WarpSize) {
    uint64_t chain = run_warp(launch, blocks, end);
    if (chain > launch->longest_chain)
      launch->longest_chain = chain;
  }
}

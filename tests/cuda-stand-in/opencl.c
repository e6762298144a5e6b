// An OpenCL platform that can only be discovered: a processor, an integrated card and a discrete one, in that order.
#include <stdint.h>
#include <string.h>

enum { Success = 0, DeviceNotAvailable = -2 };
enum { TypeCpu = 2, TypeGpu = 4 };
enum { PlatformVersion = 0x901 };

enum {
  DeviceType = 0x1000,
  WorkItemDimensions = 0x1003,
  WorkGroupSize = 0x1004,
  WorkItemSizes = 0x1005,
  MostAllocatable = 0x1010,
  GlobalMemory = 0x101F,
  DeviceName = 0x102B,
  DeviceVendor = 0x102C,
  DeviceVersion = 0x102F,
  Extensions = 0x1030,
  UnifiedMemory = 0x1035,
  LanguageVersion = 0x103D,
};

typedef struct {
  const char *name;
  uint64_t type, gigabytes, is_unified;
} Card;

static const Card cards[] = {
    {"Stand-in processor", TypeCpu, 64, 1},
    {"Stand-in integrated card", TypeGpu, 32, 1},
    {"Stand-in discrete card", TypeGpu, 8, 0},
};

static int answer(const void *value, size_t length, size_t room, void *target, size_t *needed) {
  if (target)
    memcpy(target, value, length < room ? length : room);
  if (needed)
    *needed = length;
  return Success;
}

static int answer_text(const char *text, size_t room, void *target, size_t *needed) {
  return answer(text, strlen(text) + 1, room, target, needed);
}

int clGetPlatformIDs(unsigned room, const void **platforms, unsigned *count) {
  if (platforms)
    platforms[0] = cards;
  if (count)
    *count = 1;
  return Success;
}

int clGetPlatformInfo(void *platform, int name, size_t room, void *target, size_t *needed) {
  return answer_text(name == PlatformVersion ? "OpenCL 2.0 stand-in" : "Stand-in", room, target, needed);
}

int clGetDeviceIDs(void *platform, uint64_t type, unsigned room, const Card **devices, unsigned *count) {
  unsigned present = sizeof cards / sizeof *cards;
  for (unsigned i = 0; devices && i < present && i < room; i++)
    devices[i] = &cards[i];
  if (count)
    *count = present;
  return Success;
}

static uint64_t number_of(const Card *card, int name) {
  switch (name) {
  case DeviceType: return card->type;
  case WorkItemDimensions: return 3;
  case WorkGroupSize: return 256;
  case GlobalMemory: return card->gigabytes << 30;
  case MostAllocatable: return (card->gigabytes << 30) / 4;
  case UnifiedMemory: return card->is_unified;
  default: return 1;
  }
}

int clGetDeviceInfo(const Card *card, int name, size_t room, void *target, size_t *needed) {
  const size_t sizes[] = {256, 256, 256};
  uint64_t number = number_of(card, name);
  switch (name) {
  case DeviceName: return answer_text(card->name, room, target, needed);
  case DeviceVendor: return answer_text("Stand-in", room, target, needed);
  case DeviceVersion: return answer_text("OpenCL 2.0 stand-in", room, target, needed);
  case LanguageVersion: return answer_text("OpenCL C 2.0 stand-in", room, target, needed);
  case Extensions: return answer_text("", room, target, needed);
  case WorkItemSizes: return answer(sizes, sizeof sizes, room, target, needed);
  default: return answer(&number, sizeof number, room, target, needed);
  }
}

void *clCreateContext(void *properties, unsigned count, void *devices, void *notify, void *data, int *error) {
  *error = DeviceNotAvailable;
  return NULL;
}

void *clGetExtensionFunctionAddressForPlatform(void *platform, const char *name) { return NULL; }

int clReleaseDevice(void *device) { return Success; }

// The part of the CUDA driver's interface that ILGPU calls. The device's memory is the process's own.
#define _GNU_SOURCE
#include "launch.h"
#include <ctype.h>
#include <dlfcn.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
  Success = 0,
  InvalidValue = 1,
  OutOfMemory = 2,
  DeviceBusy = 46,
  NoDevice = 100,
  InvalidContext = 201,
  InvalidPtx = 218,
  LaunchTimeout = 702,
  LaunchFailed = 719,
  DriverMismatch = 803,
};

enum { MostAllocations = 64, Megabyte = 1 << 20 };

typedef struct {
  void (*run)(Launch *);
  size_t parameter_bytes;
  char name[128];
} Module;

static struct {
  char *start;
  size_t bytes;
} allocations[MostAllocations];

static __thread void *current_context;
static size_t used_bytes;

// After a kernel fails, so does every call until the context is made anew.
static int lasting_error;

static int setting(const char *name, int usual) {
  const char *text = getenv(name);
  return text ? atoi(text) : usual;
}

static size_t total_bytes(void) { return (size_t)setting("STAND_IN_MEGABYTES", 24576) * Megabyte; }

__attribute__((format(printf, 1, 2))) static void note(const char *format, ...) {
  static FILE *log;
  if (!log)
    log = fopen(getenv("STAND_IN_LOG") ?: "/dev/null", "w");
  va_list values;
  va_start(values, format);
  vfprintf(log, format, values);
  va_end(values);
  fflush(log);
}

static int staged_failure(const char *call) {
  const char *staged = getenv("STAND_IN_FAIL");
  size_t length = strlen(call);
  return staged && strncmp(staged, call, length) == 0 && staged[length] == ':' ? atoi(staged + length + 1) : Success;
}

static int failure_in_context(const char *call) {
  if (!current_context)
    return InvalidContext;
  return lasting_error ?: staged_failure(call);
}

#define NEEDS_CONTEXT                                                                                                  \
  if (failure_in_context(__func__))                                                                                    \
  return failure_in_context(__func__)

// The machine.

int cuInit(int flags) { return staged_failure(__func__); }

int cuDriverGetVersion(int *version) {
  *version = setting("STAND_IN_DRIVER", 12040);
  return Success;
}

int cuGetErrorString(int error, const char **text) {
  switch (error) {
  case OutOfMemory: *text = "out of memory"; break;
  case DeviceBusy: *text = "the device is busy or unavailable"; break;
  case NoDevice: *text = "no CUDA device is detected"; break;
  case InvalidContext: *text = "invalid device context"; break;
  case InvalidPtx: *text = "a PTX compilation failed"; break;
  case LaunchTimeout: *text = "the launch timed out and was terminated"; break;
  case DriverMismatch: *text = "the display driver and the CUDA driver do not match"; break;
  default: *text = "the stand-in refused the call";
  }
  return Success;
}

int cuDeviceGetCount(int *count) {
  *count = setting("STAND_IN_CARDS", 1);
  return Success;
}

int cuDeviceGet(int *device, int number) {
  *device = number;
  return Success;
}

int cuDeviceGetName(char *name, int room, int device) {
  snprintf(name, room, "Stand-in card");
  return Success;
}

int cuDeviceTotalMem_v2(size_t *bytes, int device) {
  *bytes = total_bytes();
  return Success;
}

int cuDeviceGetAttribute(int *value, int attribute, int device) {
  int capability = setting("STAND_IN_CAPABILITY", 86);
  switch (attribute) {
  case 1 ... 3: *value = 1024; break;         // threads in a group, and along its x and y
  case 4: *value = 64; break;                 // along its z
  case 5: *value = INT_MAX; break;            // groups along x
  case 6 ... 7: *value = 65535; break;        // along y and z
  case 8: *value = 49152; break;              // bytes of shared memory
  case 10: *value = WarpSize; break;
  case 16: *value = 82; break;                // multiprocessors
  case 39: *value = 1536; break;              // threads on each
  case 75: *value = capability / 10; break;
  case 76: *value = capability % 10; break;
  default: *value = 1;
  }
  return Success;
}

// Contexts.

int cuCtxCreate_v2(void **context, int flags, int device) {
  if (staged_failure(__func__))
    return staged_failure(__func__);
  *context = current_context = malloc(1);
  lasting_error = Success;
  note("context\n");
  return Success;
}

int cuCtxDestroy_v2(void *context) {
  if (current_context == context)
    current_context = NULL;
  return Success;
}

int cuCtxSetCurrent(void *context) {
  current_context = context;
  return Success;
}

int cuCtxGetCacheConfig(int *configuration) {
  *configuration = 0;
  return Success;
}

int cuCtxGetSharedMemConfig(int *configuration) { return cuCtxGetCacheConfig(configuration); }

int cuCtxSynchronize(void) {
  NEEDS_CONTEXT;
  note("wait\n");
  return Success;
}

int cuStreamSynchronize(void *stream) { return cuCtxSynchronize(); }

// Memory.

int cuMemGetInfo_v2(size_t *free_bytes, size_t *total) {
  *total = total_bytes();
  *free_bytes = *total - used_bytes - (size_t)setting("STAND_IN_BUSY_MEGABYTES", 0) * Megabyte;
  return Success;
}

int cuMemAlloc_v2(void **start, size_t bytes) {
  NEEDS_CONTEXT;
  size_t free_bytes, total;
  cuMemGetInfo_v2(&free_bytes, &total);
  for (int i = 0; i < MostAllocations && bytes <= free_bytes; i++) {
    if (allocations[i].start)
      continue;
    *start = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    allocations[i].start = *start;
    allocations[i].bytes = bytes;
    used_bytes += bytes;
    return Success;
  }
  return OutOfMemory;
}

int cuMemFree_v2(void *start) {
  NEEDS_CONTEXT;
  for (int i = 0; i < MostAllocations; i++) {
    if (allocations[i].start != start)
      continue;
    munmap(start, allocations[i].bytes);
    used_bytes -= allocations[i].bytes;
    allocations[i].start = NULL;
    return Success;
  }
  return InvalidValue;
}

int cuMemcpyAsync(void *target, void *source, size_t bytes, void *stream) {
  NEEDS_CONTEXT;
  memcpy(target, source, bytes);
  note("copy bytes=%zu\n", bytes);
  return Success;
}

int cuMemsetD8Async(void *target, unsigned char value, size_t bytes, void *stream) {
  NEEDS_CONTEXT;
  if (!setting("STAND_IN_DRY", 0))
    memset(target, value, bytes);
  return Success;
}

// Kernels.

// FNV-1a. ILGPU numbers its names anew in each process, so the digits after an underscore are left out.
static uint64_t hash_of(const char *ptx) {
  uint64_t hash = 0xCBF29CE484222325;
  for (const char *letter = ptx; *letter; letter++) {
    hash = (hash ^ *letter) * 0x100000001B3;
    if (*letter == '_')
      while (isdigit(letter[1]))
        letter++;
  }
  return hash;
}

static void *translate(const char *ptx) {
  char library[PATH_MAX], command[3 * PATH_MAX];
  snprintf(library, sizeof library, "%s/modules/%016lx.so", getenv("STAND_IN_WORK"), hash_of(ptx));
  void *translated = dlopen(library, RTLD_NOW);
  if (translated)
    return translated;

  snprintf(command, sizeof command, "python3 -B '%s/ptx_module.py' '%s'", getenv("STAND_IN_SOURCE"), library);
  FILE *translator = popen(command, "w");
  fputs(ptx, translator);
  pclose(translator);
  return dlopen(library, RTLD_NOW);
}

int cuModuleLoadDataEx(Module **module, const char *ptx, int options, void *names, void *values) {
  NEEDS_CONTEXT;
  *module = calloc(1, sizeof(Module));
  sscanf(strstr(ptx, ".entry"), ".entry %127[^( ]", (*module)->name);
  note("module name=%s\n", (*module)->name);
  if (setting("STAND_IN_DRY", 0))
    return Success;

  void *translated = translate(ptx);
  if (!translated)
    return InvalidPtx;
  (*module)->run = dlsym(translated, "run");
  (*module)->parameter_bytes = *(int *)dlsym(translated, "parameter_bytes");
  return Success;
}

int cuModuleUnload(Module *module) {
  NEEDS_CONTEXT;
  free(module);
  return Success;
}

int cuModuleGetFunction(Module **function, Module *module, const char *name) {
  NEEDS_CONTEXT;
  *function = module;
  return strcmp(name, module->name) == 0 ? Success : InvalidValue;
}

// The parameters are one block, whose first word is the thread count and whose next two are the heap and its length.
static void bound_to_heap(Launch *launch) {
  char *heap;
  memcpy(&heap, launch->parameters + sizeof(uint64_t), sizeof heap);
  for (int i = 0; i < MostAllocations; i++) {
    if (allocations[i].start == heap) {
      launch->first_byte = (uint64_t)heap;
      launch->end_byte = (uint64_t)heap + allocations[i].bytes;
    }
  }
}

int cuLaunchKernel(Module *module, int groups, int groups_y, int groups_z, int group_size, int size_y, int size_z,
                   int shared_bytes, void *stream, void **arguments, void **extra) {
  NEEDS_CONTEXT;
  static int launches;
  Launch launch = {.parameters = extra[1], .groups = groups, .group_size = group_size};
  bound_to_heap(&launch);
  if (module->run && *(size_t *)extra[3] != module->parameter_bytes)
    launch.fault = "the parameters are not of the size that the kernel declares";
  else if (module->run)
    module->run(&launch);

  // As on a card, a kernel's failure shows only at a later call.
  if (launch.fault) {
    fprintf(stderr, "stand-in: in %s, %s\n", module->name, launch.fault);
    lasting_error = LaunchFailed;
  }
  if (++launches == setting("STAND_IN_WATCHDOG_AT", 0))
    lasting_error = LaunchTimeout;

  note("launch name=%s threads=%ld requests=%lu sectors=%lu lines=%lu chain=%lu\n", module->name,
       (long)groups * group_size, launch.requests, launch.sectors, launch.lines, launch.longest_chain);
  return Success;
}

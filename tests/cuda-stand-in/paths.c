// Preloaded, this changes which files one process finds: it can look as it does under WSL 2, where the driver lies in
// a folder of its own, and it lacks OpenCL's unversioned name, which only development packages install.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char WslFolder[] = "/usr/lib/wsl/lib/";

static const char *redirect(const char *path, char *room) {
  const char *work = getenv("STAND_IN_WORK");
  if (path && strcmp(path, "libOpenCL.so") == 0)
    return "libabsent.so";
  if (!path || !getenv("STAND_IN_WSL"))
    return path;

  if (strcmp(path, "/proc/version") == 0)
    snprintf(room, PATH_MAX, "%s/version", work);
  else if (strncmp(path, WslFolder, strlen(WslFolder)) == 0)
    snprintf(room, PATH_MAX, "%s/cuda/%s", work, path + strlen(WslFolder));
  else
    return path;
  return room;
}

int open64(const char *path, int flags, int mode) {
  char room[PATH_MAX];
  int (*real)(const char *, int, int) = dlsym(RTLD_NEXT, "open64");
  return real(redirect(path, room), flags, mode);
}

int open(const char *path, int flags, int mode) { return open64(path, flags, mode); }

void *dlopen(const char *path, int flags) {
  char room[PATH_MAX];
  void *(*real)(const char *, int) = dlsym(RTLD_NEXT, "dlopen");
  return real(redirect(path, room), flags);
}

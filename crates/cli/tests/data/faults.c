/* Preloaded into kconv, to stand in for a machine that misbehaves. FAULT names what it does:
 *
 *   write, sync, close, rename   fails on the staging files whose names hold FAULT_FILE. As on NFS,
 *                                a failed sync or close has lost the data.
 *   audit                        logs each sync, close and rename of a staging file
 *   terminal                     makes standard error a terminal
 *   single-thread                makes MPI provide no threads */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int is_fault(const char *name) { return !strcmp(getenv("FAULT"), name); }

static int path_fails(const char *call, const char *path) {
  if (!strstr(path, ".kconv-partial")) return 0;
  if (is_fault("audit") && strcmp(call, "write")) fprintf(stderr, "audit %s %s\n", call, basename(path));
  if (!is_fault(call) || !strstr(path, getenv("FAULT_FILE"))) return 0;
  errno = EDQUOT;
  return 1;
}

static int fails(const char *call, int file) {
  char link[40], path[4096] = {0};
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  return readlink(link, path, sizeof path - 1) > 0 && path_fails(call, path);
}

static int lose(int file) {
  if (ftruncate(file, 0) == 0) errno = EDQUOT;
  return -1;
}

ssize_t write(int file, const void *bytes, size_t count) {
  return fails("write", file) ? -1 : REAL(write)(file, bytes, count);
}

ssize_t pwrite64(int file, const void *bytes, size_t count, off64_t offset) {
  return fails("write", file) ? -1 : REAL(pwrite64)(file, bytes, count, offset);
}

int fdatasync(int file) { return fails("sync", file) ? lose(file) : REAL(fdatasync)(file); }

int close(int file) { return fails("close", file) ? lose(file) : REAL(close)(file); }

int renameat(int folder, const char *from, int other, const char *to) {
  return path_fails("rename", from) ? -1 : REAL(renameat)(folder, from, other, to);
}

int isatty(int file) { return (file == 2 && is_fault("terminal")) || REAL(isatty)(file); }

int MPI_Init_thread(int *count, char ***arguments, int required, int *provided) {
  int status = REAL(MPI_Init_thread)(count, arguments, required, provided);
  if (is_fault("single-thread")) *provided = 0;
  return status;
}

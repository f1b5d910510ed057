// Runs a command, and fails one of its system calls on the files under a folder.
//
//     fail-call FOLDER REPORT COMMAND...
//
// The command chooses the call by looking up the path /fail-call/N/ERRNO: the Nth from then on, in
// whatever thread, fails with ERRNO. With N = 0 none does. Each such look-up also writes to REPORT
// the calls that there have been since the last one, a line each.
//
// It uses seccomp, because a preloaded library would miss the calls that Java makes directly.
#define _GNU_SOURCE
#include <errno.h>
#include <limits.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

// Which arguments of a call are its descriptor and its path; -1 for none.
static const struct call {
  int number, descriptor, path;
  const char *name;
} calls[] = {
#define CALL(name, descriptor, path) {SYS_##name, descriptor, path, #name},
#define OPEN(name) CALL(name, 0, -1)
#define AT(name) CALL(name, 0, 1)
#define PATH(name) CALL(name, -1, 0)
    OPEN(read) OPEN(write) OPEN(pread64) OPEN(pwrite64) OPEN(readv) OPEN(writev) OPEN(lseek)
    OPEN(fsync) OPEN(fdatasync) OPEN(ftruncate) OPEN(fallocate) OPEN(fstat) OPEN(getdents64)
    OPEN(fchmod) OPEN(fchown) OPEN(flock) OPEN(fsetxattr) OPEN(fgetxattr) OPEN(flistxattr)
    OPEN(fremovexattr) AT(openat) AT(statx) AT(newfstatat) AT(faccessat) AT(mkdirat) AT(mknodat)
    AT(unlinkat) AT(renameat) AT(renameat2) AT(linkat) AT(readlinkat) AT(fchmodat) AT(fchownat)
    AT(utimensat) CALL(symlinkat, 1, 2) PATH(statfs) PATH(setxattr) PATH(lsetxattr) PATH(getxattr)
    PATH(lgetxattr) PATH(listxattr) PATH(llistxattr) CALL(mmap, 4, -1)
#ifdef SYS_open
    PATH(open) PATH(stat) PATH(lstat) PATH(access) PATH(mkdir) PATH(rmdir) PATH(unlink)
    PATH(rename) PATH(readlink) PATH(chmod) PATH(lchown)
#endif
};
enum { CALLS = sizeof calls / sizeof *calls };

static void die(const char *what) {
  perror(what);
  exit(2);
}

// Hands this process's calls to whoever holds the descriptor that it returns.
static int divert_calls(void) {
  struct sock_filter code[CALLS + 3] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr))};
  for (int i = 0; i < CALLS; i++)
    code[1 + i] = (struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ, calls[i].number, CALLS - i, 0);
  code[CALLS + 1] = (struct sock_filter)BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW);
  code[CALLS + 2] = (struct sock_filter)BPF_STMT(BPF_RET, SECCOMP_RET_USER_NOTIF);
  struct sock_fprog program = {CALLS + 3, code};
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  return syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER, &program);
}

// Finds the file that a call is about.
static void locate(const struct seccomp_notif *made, const struct call *call, char *out) {
  char name[PATH_MAX] = "", link[64];
  if (call->path >= 0) {
    struct iovec here = {name, sizeof name - 1};
    struct iovec there = {(void *)made->data.args[call->path], sizeof name - 1};
    process_vm_readv(made->pid, &here, 1, &there, 1, 0);
  }
  int descriptor = call->descriptor < 0 ? -1 : (int)made->data.args[call->descriptor], skip = 0;
  sscanf(name, "/proc/self/fd/%d%n", &descriptor, &skip);
  ssize_t length = 0;
  if (descriptor >= 0 && (skip > 0 || name[0] != '/')) {
    snprintf(link, sizeof link, "/proc/%d/fd/%d", made->pid, descriptor);
    length = readlink(link, out, PATH_MAX);
    if (length < 0) length = 0;
  }
  sprintf(out + length, "%s%s", name[skip] && name[skip] != '/' ? "/" : "", name + skip);
}

static void supervise(int listener, pid_t child, const char *folder, const char *report) {
  struct pollfd waits[] = {{listener, POLLIN, 0}, {syscall(SYS_pidfd_open, child, 0), POLLIN, 0}};
  char path[2 * PATH_MAX + 2], *lines;
  size_t length;
  FILE *trace = open_memstream(&lines, &length);
  int count = 0, chosen = 0, error = 0;
  // SECCOMP_IOCTL_NOTIF_SET_FLAGS, for quicker switches from Linux 6.6 on.
  ioctl(listener, SECCOMP_IOW(4, __u64), 1);
  while (poll(waits, 2, -1) < 0 || !waits[1].revents) {
    struct seccomp_notif made = {0};
    if (!(waits[0].revents & POLLIN) || ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &made)) continue;
    struct seccomp_notif_resp answer = {made.id, 0, 0, SECCOMP_USER_NOTIF_FLAG_CONTINUE};
    const struct call *call = calls;
    while (call->number != made.data.nr) call++;
    locate(&made, call, path);
    if (sscanf(path, "/fail-call/%d/%d", &chosen, &error) == 2) {
      FILE *out = fopen(report, "w");
      if (!out || fflush(trace) || fwrite(lines, 1, length, out) < length || fclose(out)) die(report);
      rewind(trace);
      count = 0;
      answer = (struct seccomp_notif_resp){made.id, 0, -ENOENT, 0};
    } else if (!strncmp(path, folder, strlen(folder))) {
      fprintf(trace, "%s %s\n", call->name, path + strlen(folder));
      if (++count == chosen) answer = (struct seccomp_notif_resp){made.id, 0, -error, 0};
    }
    ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND, &answer);
  }
}

int main(int count, char **arguments) {
  if (count < 4) {
    fputs("Usage: fail-call FOLDER REPORT COMMAND...\n", stderr);
    return 2;
  }
  volatile int *listener =
      mmap(0, sizeof(int), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (listener == MAP_FAILED) die("mmap");
  // The two share their descriptors until the exec.
  pid_t child = syscall(SYS_clone, CLONE_FILES | SIGCHLD, 0, 0, 0, 0);
  if (child < 0) die("clone");
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if ((*listener = divert_calls()) < 0) die("seccomp");
    execvp(arguments[3], arguments + 3);
    die(arguments[3]);
  }
  while (!*listener) usleep(1000);
  if (*listener > 0) supervise(*listener, child, arguments[1], arguments[2]);
  int status;
  waitpid(child, &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

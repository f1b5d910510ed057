package dev.whorl.pipeline.fs;

/** The system calls in use, with their numbers on x86-64 and on AArch64. */
enum Call {
  READ(0, 63),
  CLOSE(3, 57),
  LSEEK(8, 62),
  IOCTL(16, 29),
  PWRITE(18, 68),
  UNAME(63, 160),
  FLOCK(73, 32),
  FTRUNCATE(77, 46),
  GETCWD(79, 17),
  FCHMOD(91, 52),
  GETEUID(107, 175),
  GETEGID(108, 177),
  FSTATFS(138, 44),
  SETXATTR(188, 5),
  LSETXATTR(189, 6),
  FSETXATTR(190, 7),
  GETXATTR(191, 8),
  LGETXATTR(192, 9),
  FGETXATTR(193, 10),
  LISTXATTR(194, 11),
  LLISTXATTR(195, 12),
  FLISTXATTR(196, 13),
  REMOVEXATTR(197, 14),
  FREMOVEXATTR(199, 16),
  GETDENTS(217, 61),
  OPENAT(257, 56),
  MKDIRAT(258, 34),
  MKNODAT(259, 33),
  FCHOWNAT(260, 54),
  UNLINKAT(263, 35),
  RENAMEAT(264, 38),
  LINKAT(265, 37),
  SYMLINKAT(266, 36),
  READLINKAT(267, 78),
  FCHMODAT(268, 53),
  UTIMENSAT(280, 88),
  FALLOCATE(285, 47),
  PRLIMIT(302, 261),
  STATX(332, 291);

  final long number;

  Call(int x86, int arm) {
    number = Linux.ARM ? arm : x86;
  }
}

"""Mounts the folder BACKING at MOUNT as a careless file system: careless-fs.py BACKING MOUNT.

It folds case and Unicode forms, cuts names to 12 characters, gives every file the inode number 7
and two links, keeps whole seconds from 1980 on, ignores chmod, and gives $CTIME as every ctime.
"""
import os
import sys
import unicodedata

from fusepy import FUSE, Operations

FIRST_SECOND = 315532800


def fold(name):
    return name if name.startswith(".whorl-") else unicodedata.normalize("NFC", name).lower()[:12]


def real(path):
    found = sys.argv[1]
    for name in filter(None, path.split("/")):
        same = [other for other in os.listdir(found) if fold(other) == fold(name)]
        found = os.path.join(found, same[0] if same else name)
    return found


class Careless(Operations):
    def getattr(self, path, fh=None):
        status = os.lstat(real(path))
        fields = {key: getattr(status, key) for key in ("st_mode", "st_size", "st_uid", "st_gid")}
        links = 1 if os.path.islink(real(path)) else 2
        ctime = int(os.getenv("CTIME", 0))
        return dict(fields, st_ino=7, st_nlink=links, st_mtime=int(status.st_mtime), st_ctime=ctime)

    def readdir(self, path, fh):
        return [".", ".."] + os.listdir(real(path))

    def read(self, path, size, offset, fh):
        with open(real(path), "rb") as file:
            return os.pread(file.fileno(), size, offset)

    def write(self, path, data, offset, fh):
        with open(real(path), "r+b") as file:
            return os.pwrite(file.fileno(), data, offset)

    def create(self, path, mode):
        os.mknod(real(path), 0o100600)
        return 0

    def mkdir(self, path, mode):
        os.mkdir(real(path), 0o700)

    def symlink(self, path, target):
        os.symlink(target, real(path))

    def readlink(self, path):
        return os.readlink(real(path))

    def rename(self, old, new):
        os.rename(real(old), real(new))

    def unlink(self, path):
        os.unlink(real(path))

    def chmod(self, path, mode):
        pass

    def utimens(self, path, times=None):
        os.utime(real(path), (0, max(FIRST_SECOND, int(times[1]))), follow_symlinks=False)


FUSE(Careless(), sys.argv[2], foreground=True, nothreads=True, use_ino=True, attr_timeout=0, entry_timeout=0)

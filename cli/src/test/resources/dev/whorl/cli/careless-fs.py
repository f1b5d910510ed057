"""Mounts the folder BACKING at MOUNT as a careless file system: careless-fs.py BACKING MOUNT.

It folds case and Unicode forms, cuts all but generated names to 12 characters, gives every file the inode number 7
and two links, keeps whole seconds from 1980 on, ignores chmod and chown, and gives $CTIME as every
ctime. It keeps 4 bytes of an extended attribute, and none of an ACL or of user.lost.
"""
import errno
import os
import re
import sys
import unicodedata

from fusepy import FUSE, FuseOSError, Operations

FIRST_SECOND = 315532800


def fold(name):
    return name if name.startswith(".whorl-") or re.search("[0-9a-f]{16}", name) else unicodedata.normalize("NFC", name).lower()[:12]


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

    def chown(self, path, uid, gid):
        pass

    def truncate(self, path, length, fh=None):
        os.truncate(real(path), length)

    def setxattr(self, path, name, value, options, position=0):
        if name.startswith("user.") and name != "user.lost":
            os.setxattr(real(path), name, value[:4])

    def getxattr(self, path, name, position=0):
        if not name.startswith("user."):
            raise FuseOSError(errno.ENODATA)
        return os.getxattr(real(path), name)

    def removexattr(self, path, name):
        raise FuseOSError(errno.ENODATA)

    def utimens(self, path, times=None):
        os.utime(real(path), (0, max(FIRST_SECOND, int(times[1]))), follow_symlinks=False)


FUSE(Careless(), sys.argv[2], foreground=True, nothreads=True, use_ino=True, attr_timeout=0, entry_timeout=0)

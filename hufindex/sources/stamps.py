"""Stamps: 47 bits that tell, without reading a file, that it has not changed since it was stored."""

import os

_MASK = (1 << 47) - 1
_ODD_MULTIPLIER = 0x9E3779B97F4A7C15

UNSETTLED = 0  # no file has this stamp, so one that is stored with it is read again


def stamp_of(status: os.stat_result) -> int:
    return combine(status.st_ctime_ns, status.st_ino)


def combine(first: int, second: int) -> int:
    return (first + second * _ODD_MULTIPLIER) & _MASK or 1

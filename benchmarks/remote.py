"""Searching an archive on a web server, beside downloading the .tar.zst and running `rg -z` on it."""

import os
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import nginx, tools
from benchmarks.installing import HUFINDEX, WORK
from benchmarks.results import Results, Target, duration, number, size
from benchmarks.timing import Command, medians, output, seconds, shell

RARE = "thermistor"
_READS = {
    "rare": ["search", "@", RARE],
    "get": ["get", "@", "kernel/kernel/sched/core.c", "--lines", "5001:5020"],
    "absent": ["search", "@", "zzyzxq"],
}
_NAMES = {"rare": f"`{RARE}`", "get": "`get` of 20 lines", "absent": "an absent word"}
_MOST_DELAY_SECONDS = 0.75
_SETTLED_SECONDS = 5  # each read of a file that has only just been written is confirmed by another


def measure(folder: Path) -> dict[str, float]:
    archive, tarball = tools.built("hufindex", folder), tools.built("zstd", folder)
    time.sleep(max(0, _SETTLED_SECONDS - (time.time() - archive.stat().st_mtime)))
    figures: dict[str, float] = {
        "archive size": archive.stat().st_size,
        "tarball size": tarball.stat().st_size,
    }
    with TemporaryDirectory(dir=WORK) as scratch, nginx.serving(WORK, with_delay=True) as site:
        path, out = archive.relative_to(WORK), Path(scratch, "out")
        places = {"local": str(archive), "url": f"{site.url}/{path}", "delayed": f"{site.url}/delayed/{path}"}
        direct = {
            "NO_PROXY": "127.0.0.1",
            "no_proxy": "127.0.0.1",
            "XDG_CACHE_HOME": os.path.abspath(scratch),
        }

        def command(words: list[str], place: str, cache_mb: int = 0) -> Command:
            arguments = [places[place] if word == "@" else word for word in words]
            variables = direct | {"HUFINDEX_CACHE_MB": str(cache_mb)}
            return Command([HUFINDEX, *arguments], WORK, partial(tools.remove, out), variables, True)

        def count(name: str, remote: Command, local: Command) -> None:
            site.take_sizes()
            if output(remote) != output(local):
                raise SystemExit(f"{remote}: the answer differs from that for the file")
            sizes = site.take_sizes()
            figures.update({f"{name} requests": len(sizes), f"{name} bytes": sum(sizes)})

        def race(name: str, words: list[str], among: list[str], runs: int) -> None:
            count(name, command(words, "url"), command(words, "local"))
            times = medians({place: command(words, place) for place in among}, dict.fromkeys(among, runs))
            figures.update({f"{name} {place}": median for place, median in times.items()})

        for name, words in _READS.items():
            race(name, words, ["url", "delayed"], 7)
        race("common", ["search", "-c", "@", "the"], ["local", "url"], 7)
        extract = ["extract", "@", "-C", str(out)]
        figures |= {f"extract {place}": seconds(command(extract, place)) for place in ("local", "url")}
        seconds(command(_READS["rare"], "url", cache_mb=256))
        count("cached", command(_READS["rare"], "url", cache_mb=256), command(_READS["rare"], "local"))

        line = 'curl -sS "$1" -o "$2" && rg -z -a -i -w "$3" "$2"'
        arguments = shell(line, f"{site.url}/{tarball.relative_to(WORK)}", Path(scratch, tarball.name), RARE)
        figures |= medians({"download": Command(arguments, WORK, variables=direct)}, {"download": 3})
    return figures


def targets(results: Results) -> Iterator[Target]:
    figure = partial(results.get, "remote", "kernel")
    download, tarball = "`curl`, then `rg -z`", figure("tarball size")
    yield Target(f"{_NAMES['rare']} from nginx", download, figure("rare url"), figure("download"))
    yield Target(f"{_NAMES['rare']}, fetched", "the `.tar.zst`", figure("rare bytes"), tarball, None, size)
    yield Target(
        f"{_NAMES['rare']}, fetched", "the archive", figure("rare bytes"), figure("archive size"), 0.05, size
    )
    for name, most in ("get", 1.5e6), ("absent", 0.3e6):
        yield Target(f"{_NAMES[name]}, fetched", "a limit", figure(f"{name} bytes"), most, 1, size)
    for name, what in _NAMES.items():
        delay, requests = figure(f"{name} delayed") - figure(f"{name} url"), figure(f"{name} requests")
        what += (
            f": time added by {duration(nginx.DELAY_SECONDS)} on each of {number(requests, '.0f')} requests"
        )
        yield Target(what, "a limit", delay, _MOST_DELAY_SECONDS, 1)
    yield Target(
        f"{_NAMES['rare']} again, fetched",
        "the first time",
        figure("cached bytes"),
        figure("rare bytes"),
        None,
        size,
    )
    for name, what in ("common", "`search -c the`"), ("extract", "`extract`"):
        yield Target(f"{what} from nginx", "from the file", figure(f"{name} url"), figure(f"{name} local"), 2)

"""Zebra as an SRU peer, set up from the OAI-PMH example that its Debian package ships."""
import gzip
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .measure import require
from .servers import free_port, running

LIBRARIES = Path("/usr/lib")
MANUALS = Path("/usr/share/doc")


def installed(root: Path, pattern: str) -> Path:
    found = sorted(root.glob(pattern))
    require(bool(found), f"there is no {root / pattern}; install Zebra's packages in packages.txt")
    return found[0]


def rewrite(path: Path, pattern: str, replacement: str) -> None:
    text, count = re.subn(pattern, replacement, path.read_text(), flags=re.MULTILINE)
    require(count > 0, f"{path} has nothing like {pattern}")
    path.write_text(text)


def index(folder: Path, pages: Path) -> None:
    """Fill `folder` with a configuration, and an index of the ListRecords pages in `pages`."""
    conf = folder / "conf"
    shutil.copytree(installed(MANUALS, "idzebra-2.0*/examples/oai-pmh/conf"), conf)
    for packed in conf.glob("*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    (folder / "tmp").mkdir()
    rewrite(conf / "zebra.cfg", r"^modulePath:.*",
            f"modulePath: {installed(LIBRARIES, '*/idzebra-2.0/modules')}")
    files = [str(path.resolve()) for path in sorted(pages.glob("*.xml"))]
    for step in (["init"], ["update", *files], ["commit"]):
        done = subprocess.run(["zebraidx", "-v", "none,fatal,warn", "-c", "conf/zebra.cfg", *step],
                              cwd=folder, capture_output=True, text=True)
        require(done.returncode == 0, f"zebraidx {step[0]} failed: {done.stderr[-500:]}")


@contextmanager
def serving(folder: Path) -> Iterator[int]:
    """Serve an indexed folder on loopback; yields the port."""
    port = free_port()
    rewrite(folder / "conf/yazserver.xml", r"tcp:[^<]*</listen>", f"tcp:127.0.0.1:{port}</listen>")
    with running(["env", "--chdir", folder, "zebrasrv", "-v", "none,fatal",
                  "-f", "conf/yazserver.xml"], port):
        yield port

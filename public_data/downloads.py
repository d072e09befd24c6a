"""Published files: fetched once, resumed after a break, and checked against their publisher's checksums."""

import re
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path, PurePosixPath
from typing import TypeVar
from urllib.parse import quote
from zipfile import BadZipFile, ZipFile, ZipInfo
from zlib import error as ZlibError

import pooch
import requests
from tqdm import tqdm

T = TypeVar("T")

_WAITS_S = (1, 4, 15)  # before each further try
_TIMEOUT_S = 60
_AT_ONCE = 4
_CHUNK_BYTES = 1 << 14
_LARGE_BYTES = 5_000_000  # such a file gets a progress bar of its own
_LFS_POINTER = b"version https://git-lfs.github.com/spec/"  # how one starts
_CHECKSUM_LINE = r"(?m)^([0-9a-fA-F]{64}) [ *]*(.*)$"
_thread = threading.local()
pooch.get_logger().setLevel("WARNING")  # it would print a line for each file


class SetError(Exception):
    """A set cannot be had, or is not laid out as expected."""


class Downloads:
    """A file is named by its address without the scheme, which is also its path in the cache and in a mirror.

    With a mirror, nothing is asked of the publishers. A mirror that is a folder is read in place.
    """

    def __init__(self, cache: Path, mirror: str | None = None) -> None:
        self._prefix: str | None = "https://"
        self.folder = cache / "downloads"
        if mirror and mirror.startswith(("http://", "https://")):
            self._prefix = mirror.rstrip("/") + "/"
            # Apart from the publishers' files, since a mirror may hold only a part of a set.
            self.folder = cache / "mirrors" / quote(mirror.partition("//")[2].rstrip("/"), safe="")
        elif mirror:
            self._prefix = None
            self.folder = Path(mirror)
            if not self.folder.is_dir():
                raise SetError(f"the mirror {mirror} is neither a folder nor an http or https address")

    def address(self, name: str) -> str:
        """Where the file is fetched from."""
        return f"{self._prefix}{quote(name)}"

    def file(self, name: str, sha256: str | None = None) -> Path:
        """The path of a whole, checked copy, which is fetched if there is none yet. Raises SetError."""
        path = self._path(name)
        if self._prefix:
            _with_retries(lambda: self._retrieve(name, path, sha256), self.address(name))
        elif not path.is_file():
            raise SetError(f"the mirror lacks {name}")
        with path.open("rb") as file:
            start = file.read(len(_LFS_POINTER))
        _refuse_a_pointer(start, name)
        if not self._prefix and sha256 and pooch.file_hash(str(path)) != sha256:
            raise SetError(f"{path} does not match its published checksum")
        return path

    def digest(self, name: str, take: Callable[[bytes], str]) -> str:
        """What `take` makes of a file that must not be stored. Only that text is kept."""
        kept = self._path(f"{name}.csv")
        if kept.is_file():
            return kept.read_text("utf-8")
        if not self._prefix:
            return take(self.file(name).read_bytes())

        def in_memory() -> bytes:
            with _get(self.address(name)) as response:
                response.raise_for_status()
                return response.content

        content = _with_retries(in_memory, self.address(name))
        _refuse_a_pointer(content, name)
        text = take(content)
        kept.parent.mkdir(parents=True, exist_ok=True)
        _unfinished(kept).write_text(text, "utf-8")
        _unfinished(kept).replace(kept)
        return text

    def discard(self, name: str) -> None:
        """Lets the next run fetch a file anew. A mirror's own files are never touched."""
        if self._prefix:
            self._path(name).unlink(missing_ok=True)

    def _path(self, name: str) -> Path:
        if ".." in PurePosixPath(name).parts or "\\" in name:
            raise SetError(f"{name} lies outside its set")
        return self.folder / name

    def _retrieve(self, name: str, path: Path, sha256: str | None) -> None:
        def download(address: str, target: str, _pooch: object) -> None:
            if not sha256:  # nothing would show that the two halves do not belong together
                _unfinished(path).unlink(missing_ok=True)
            _continue(address, _unfinished(path))
            _unfinished(path).replace(target)
            with Path(target).open("rb") as file:  # before the checksum, which would not name the cause
                _refuse_a_pointer(file.read(len(_LFS_POINTER)), name)

        path.parent.mkdir(parents=True, exist_ok=True)
        pooch.retrieve(self.address(name), sha256, path.name, path.parent, downloader=download)


@dataclass(frozen=True)
class Source:
    """One published folder. If it has checksums, it gives out no file that they do not list."""

    downloads: Downloads
    root: str
    checksums: dict[str, str] | None = field(default=None, repr=False)

    def file(self, name: str) -> Path:
        """As `Downloads.file`, by the name within this folder."""
        if self.checksums is None:
            return self.downloads.file(f"{self.root}/{name}")
        if name not in self.checksums:
            raise SetError(f"the checksums of {self.root} do not list {name}")
        return self.downloads.file(f"{self.root}/{name}", self.checksums[name])

    def files(self, names: Sequence[str]) -> Iterator[Path]:
        """Their paths in order, while the next few are being fetched."""
        pool = ThreadPoolExecutor(_AT_ONCE)
        try:
            yield from progress(pool.map(self.file, names), len(names))
        finally:
            pool.shutdown(cancel_futures=True)

    @contextmanager
    def archive(self, name: str) -> Iterator[ZipFile]:
        """Opens a zip file. A damaged one is discarded, so that the next run fetches it anew."""
        try:
            with _Archive(self.file(name)) as archive:
                yield archive
        except (BadZipFile, ZlibError) as error:
            self.downloads.discard(f"{self.root}/{name}")
            raise SetError(f"{self.root}/{name} is damaged: {error}") from error


class _Archive(ZipFile):
    def read(self, name: str | ZipInfo, pwd: bytes | None = None) -> bytes:
        content = super().read(name, pwd)
        _refuse_a_pointer(content, f"{name} in {self.filename}")
        return content


def physionet(downloads: Downloads, project: str) -> Source:
    """One version of a project, such as "mitdb/1.0.0", with its published checksums."""
    root = f"physionet.org/files/{project}"
    listing = downloads.file(f"{root}/SHA256SUMS.txt").read_text("utf-8", "replace")
    checksums = {name: sha256 for sha256, name in re.findall(_CHECKSUM_LINE, listing)}
    if not checksums:  # a network's sign-in page, say
        downloads.discard(f"{root}/SHA256SUMS.txt")
        raise SetError(f"{root}/SHA256SUMS.txt holds no checksums")
    return Source(downloads, root, checksums)


def github(downloads: Downloads, repository: str, commit: str) -> Source:
    """A commit's files, to be fetched one by one."""
    return Source(downloads, f"raw.githubusercontent.com/{repository}/{commit}")


@contextmanager
def github_archive(downloads: Downloads, repository: str, commit: str) -> Iterator[ZipFile]:
    """A commit's files, fetched as one archive."""
    with Source(downloads, f"github.com/{repository}/archive").archive(f"{commit}.zip") as archive:
        yield archive


def progress(items: Iterator[T] | Sequence[T], count: int | None = None) -> Iterator[T]:
    """The items, with a progress bar if the output is a terminal."""
    yield from tqdm(items, total=count, unit=" files", leave=False, disable=None)


def _refuse_a_pointer(start: bytes, name: str) -> None:
    """A repository that keeps its large files in Git LFS gives out a few lines of text in place of each."""
    if start.startswith(_LFS_POINTER):
        raise SetError(f"{name} is only a Git LFS pointer. Use a commit or a mirror that holds the file itself")


def _unfinished(path: Path) -> Path:
    return path.with_name(f"{path.name}.part")


def _get(address: str, start: int = 0) -> requests.Response:
    if not hasattr(_thread, "session"):
        _thread.session = requests.Session()
    headers = {"Accept-Encoding": "identity"}
    if start:
        headers["Range"] = f"bytes={start}-"
    return _thread.session.get(address, headers=headers, stream=True, timeout=_TIMEOUT_S)


def _continue(address: str, part: Path) -> None:
    """Fetches what `part` still lacks, which pooch cannot do by itself."""
    start = part.stat().st_size if part.exists() else 0
    with _get(address, start) as response:
        if start and response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            return  # it is all there, or the checksum will say otherwise
        response.raise_for_status()
        if response.status_code != HTTPStatus.PARTIAL_CONTENT:
            part.unlink(missing_ok=True)  # the server sends all of it again
            start = 0
        size = start + int(response.headers.get("Content-Length", 0))
        is_small = start < size < _LARGE_BYTES
        is_hidden = is_small or not sys.stderr.isatty()
        with (
            part.open("ab") as file,
            tqdm(total=size or None, initial=start, unit="B", unit_scale=True, leave=False, disable=is_hidden) as bar,
        ):
            for chunk in response.iter_content(_CHUNK_BYTES):
                bar.update(file.write(chunk))


def _with_retries(fetch: Callable[[], T], address: str) -> T:
    for wait_s in (*_WAITS_S, None):
        try:
            return fetch()
        except requests.HTTPError as error:
            status = error.response.status_code if error.response is not None else 0
            cause = f"answered with HTTP status {status}"
            if status < HTTPStatus.INTERNAL_SERVER_ERROR and status != HTTPStatus.TOO_MANY_REQUESTS:
                break
        except requests.RequestException as error:
            cause = f"could not be fetched ({type(error).__name__})"
        except ValueError:  # pooch's, which has deleted the file
            cause = "does not match its published checksum"
        if wait_s is not None:
            time.sleep(wait_s)
    raise SetError(f"{address} {cause}")

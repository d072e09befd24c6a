from hashlib import sha256
from random import Random
from zipfile import ZipFile

import pytest

from public_data.downloads import Downloads, SetError, Source, physionet

NAME, CONTENT = "host/a set/large & odd (1).bin", Random(0).randbytes(1 << 18)
SHA256, HALF = sha256(CONTENT).hexdigest(), len(CONTENT) // 2


@pytest.fixture
def downloads(server, cache):
    server.files[NAME] = CONTENT
    return Downloads(cache, server.address)


def starts(server):
    return [start for _, start in server.asked]


def test_a_file_is_fetched_once_and_again_if_the_copy_is_damaged(server, downloads):
    downloads.file(NAME, SHA256)
    downloads.file(NAME, SHA256).write_bytes(b"damaged")
    assert starts(server) == [0]
    assert downloads.file(NAME, SHA256).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("faults", "checksum", "expected"),
    [
        (["breaks off"], SHA256, [0, HALF]),
        (["breaks off", "ignores ranges"], SHA256, [0, HALF]),
        (["breaks off"], None, [0, 0]),
        (["busy", "busy"], SHA256, [0, 0, 0]),
    ],
)
def test_a_download_outlasts_a_fault(server, downloads, faults, checksum, expected):
    server.faults = list(faults)
    assert downloads.file(NAME, checksum).read_bytes() == CONTENT
    assert starts(server) == expected


def test_a_later_run_carries_on_where_one_gave_up(server, downloads, cache):
    server.faults = ["breaks off", "busy", "busy"]
    with pytest.raises(SetError, match="503"):
        downloads.file(NAME, SHA256)
    assert Downloads(cache, server.address).file(NAME, SHA256).read_bytes() == CONTENT
    assert starts(server) == [0, HALF, HALF, HALF]


@pytest.mark.parametrize(("part", "expected"), [(CONTENT, [len(CONTENT)]), (b"wrong", [5, 0])], ids=["whole", "wrong"])
def test_a_part_left_behind_is_judged_by_the_checksum(server, downloads, part, expected):
    (downloads.folder / NAME).parent.mkdir(parents=True)
    (downloads.folder / f"{NAME}.part").write_bytes(part)
    assert downloads.file(NAME, SHA256).read_bytes() == CONTENT
    assert starts(server) == expected


def test_a_file_with_the_wrong_checksum_is_refused_and_not_kept(downloads, cache):
    with pytest.raises(SetError, match="does not match its published checksum"):
        downloads.file(NAME, sha256(b"another").hexdigest())
    assert not [path for path in cache.rglob("*") if path.is_file()]


def test_a_missing_file_is_asked_for_once(server, downloads):
    with pytest.raises(SetError, match="host/gone answered with HTTP status 404"):
        downloads.file("host/gone")
    assert len(server.asked) == 1


def test_a_page_in_place_of_a_download_is_not_kept(server, downloads, cache):
    server.files |= dict.fromkeys(("physionet.org/files/set/SHA256SUMS.txt", "host/a.zip"), b"<html>Sign in</html>")
    with pytest.raises(SetError, match="holds no checksums"):
        physionet(downloads, "set")
    with pytest.raises(SetError, match=r"a\.zip is damaged"), Source(downloads, "host").archive("a.zip"):
        pass
    assert not [path for path in cache.rglob("*") if path.is_file()]


POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{SHA256}\nsize {len(CONTENT)}\n".encode()


@pytest.mark.parametrize("checksum", [None, SHA256])
def test_a_git_lfs_pointer_is_named_and_not_kept(server, downloads, cache, checksum):
    server.files["host/a.ogg"] = POINTER
    with pytest.raises(SetError, match=r"a\.ogg is only a Git LFS pointer"):
        downloads.file("host/a.ogg", checksum)
    with pytest.raises(SetError, match="Git LFS pointer"):
        downloads.digest("host/a.ogg", bytes.decode)
    assert not [path for path in cache.rglob("*") if path.is_file()]


def test_a_git_lfs_pointer_in_a_mirror_or_in_an_archive_is_named(tmp_path, cache):
    (tmp_path / "a.ogg").write_bytes(POINTER)
    with ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("b.wav", POINTER)
    source = Source(Downloads(cache, str(tmp_path)), ".")
    with pytest.raises(SetError, match=r"a\.ogg is only a Git LFS pointer"):
        source.downloads.file("a.ogg", SHA256)
    with pytest.raises(SetError, match=r"b\.wav in .* Git LFS pointer"), source.archive("all.zip") as archive:
        archive.read("b.wav")


def test_only_a_sets_own_files_are_fetched(server, downloads):
    with pytest.raises(SetError, match="do not list b"):
        Source(downloads, "host", {"a": SHA256}).file("b")
    with pytest.raises(SetError, match="outside its set"):
        Source(downloads, "host").file("../b")
    assert not server.asked


def test_a_mirror_folder_is_checked_and_left_as_it_is(tmp_path, cache):
    (tmp_path / "a.zip").write_bytes(b"damaged")
    downloads = Downloads(cache, str(tmp_path))
    with pytest.raises(SetError, match="checksum"):
        downloads.file("a.zip", SHA256)
    with pytest.raises(SetError, match="the mirror lacks b"):
        downloads.file("b")
    downloads.discard("a.zip")
    assert (tmp_path / "a.zip").read_bytes() == b"damaged"


def test_a_mirrors_files_never_pass_for_the_publishers(downloads, cache):
    assert not downloads.file(NAME).is_relative_to(Downloads(cache).folder)
    assert Downloads(cache).address("host/a b") == "https://host/a%20b"

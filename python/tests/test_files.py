"""Recovery files."""

import pickle
import random
import resource
from pathlib import Path

import pytest

import alternant


@pytest.fixture
def tree(tmp_path: Path) -> Path:
    tree = tmp_path / "tree"
    tree.mkdir()
    (tree / "large").write_bytes(random.Random(1).randbytes(200_000))
    (tree / "small").write_bytes(b"planet")
    return tree


def test_protecting_again_keeps_the_redundancy_and_the_means_to_restore(tree: Path) -> None:
    first = alternant.protect(tree, "30%")
    earlier = first.recovery.read_bytes()
    (tree / "small").unlink()
    again = alternant.protect(tree, force=True)
    assert again.dropped == [tree / "small"]
    assert again.backup is not None and again.backup.read_bytes() == earlier
    assert again.recovery_bytes > 0.3 * again.bytes


def test_splitting_a_hard_link_is_among_the_warnings(tree: Path) -> None:
    alternant.protect(tree)
    (tree / "link").hardlink_to(tree / "small")
    (tree / "small").write_bytes(b"planes")
    (warning,) = alternant.repair(tree).warnings
    assert "hard links" in warning


def test_the_error_for_one_file_carries_the_report_on_all(tree: Path) -> None:
    alternant.protect(tree)
    for path in tree.iterdir():
        path.write_bytes(path.read_bytes() + b"more")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
    try:
        with pytest.raises(OSError, match="large") as raised:
            alternant.repair(tree)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    large, small = pickle.loads(pickle.dumps(raised.value)).report.problems
    assert large.error and not large.recoverable
    assert small.error is None and (tree / "small").read_bytes() == b"planet"

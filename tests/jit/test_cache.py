"""Compiled code is only ever a cache: whatever happens to it costs a compile, never the answer."""

import pytest

from lexitour.jit import sources, store
from lexitour.jit.sources import source_of

BOTH = ["first", "second"]


def test_a_first_run_compiles_in_other_processes_and_a_second_nothing(toy):
    assert toy.run() == {"answers": [15, 6], "compiled": BOTH, "here": False}
    assert toy.run() == {"answers": [15, 6], "compiled": [], "here": False}


def test_an_edit_recompiles_the_kernels_that_it_reaches_and_no_others(toy):
    toy.run()
    toy.edit("sizes.py", "3", "4")  # a file with no kernel, two imports away
    toy.edit("kernels.py", "@kernel", "# a comment\n@kernel")
    assert toy.run() == {"answers": [20, 6], "compiled": ["first"], "here": False}


def test_damaged_files_are_compiled_again(toy):
    toy.run()
    first, second = sorted(toy.cache.glob("*.kernel"))
    first.write_bytes(b"")
    content = second.read_bytes()
    second.write_bytes(content[:1000] + bytes(2000) + content[3000:])
    assert toy.run() == {"answers": [15, 6], "compiled": BOTH, "here": False}
    assert toy.run()["compiled"] == []


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[:20],
        lambda content: content[:-1],
        lambda content: content[:50] + b"\0" + content[51:],
        lambda content: content + b"\n",
    ],
)
def test_a_damaged_file_gives_way_to_a_sound_one(tmp_path, damage):
    address, folders = store.Address("kernel", "key"), [tmp_path / "a", tmp_path / "b"]
    for folder in folders:
        store.write(address, b"code" * 20, [folder])
    file = folders[0] / address.file
    file.write_bytes(damage(file.read_bytes()))
    assert store.read(address, folders[:1]) is None
    assert store.read(address, folders) == b"code" * 20


def test_a_folder_keeps_only_so_many_versions_of_a_kernel(tmp_path):
    store.write(store.Address("other", "key"), b"code", [tmp_path])
    for version in range(40):
        store.write(store.Address("kernel", str(version)), b"code", [tmp_path])
    assert len(list(tmp_path.iterdir())) == 1 + store._VERSIONS_KEPT


def test_it_runs_where_no_folder_is_writable(toy):
    nowhere = str(toy.folder / "toy" / "sizes.py")
    assert toy.run(NUMBA_CACHE_DIR=nowhere) == {"answers": [15, 6], "compiled": BOTH, "here": False}


def test_it_compiles_by_itself_where_it_can_start_no_process(toy):
    ran = toy.run("import sys; sys.executable = 'no such programme'")
    assert ran == {"answers": [15, 6], "compiled": BOTH, "here": True}
    assert toy.run()["compiled"] == []


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("numba.__version__", "0.1"),
        ("llvmlite.__version__", "0.1"),
        ("numba.config.BOUNDSCHECK", 7),
        ("sysconfig.get_config_var", lambda _: ".cpython-399.so"),
    ],
)
def test_the_key_covers_the_toolchain(monkeypatch, name, other):
    def function():
        return 1

    before = source_of(function).digest
    monkeypatch.setattr(sources, "_toolchain", sources._toolchain.__wrapped__)
    assert source_of(function).digest == before
    monkeypatch.setattr(name, other)
    assert source_of(function).digest != before


def test_a_value_whose_changes_would_go_unseen_is_refused():
    unknown = object()
    with pytest.raises(TypeError, match="could not notice"):
        source_of(lambda: unknown)

from pathlib import Path

import pytest

from symqueue.emit.output_folder import differences, update, with_banners
from symqueue.errors import SymqueueError

OLD = with_banners({"latex/a.tex": "old a", "latex/b.tex": "old b", "python/m.py": "old = 1"})
NEW = with_banners({"latex/a.tex": "new a", "latex/c.tex": "new c", "python/m.py": "new = 1"})


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def test_differences_name_stale_missing_and_left_over_files(tmp_path):
    update(tmp_path, OLD)
    assert differences(tmp_path, OLD) == []
    found = {(line.split(":")[0], Path(line).name) for line in differences(tmp_path, NEW)}
    assert found == {("stale", "a.tex"), ("missing", "c.tex"), ("stale", "m.py"), ("left over", "b.tex")}


def test_only_its_own_left_over_files_are_removed(tmp_path):
    update(tmp_path, OLD)
    mine = {"latex/notes.tex": b"mine", "latex/copy.tex": OLD["latex/b.tex"], "paper.pdf": b"%PDF"}
    for name, content in mine.items():
        (tmp_path / name).write_bytes(content)
    assert update(tmp_path, NEW) == [tmp_path / "latex/b.tex"]
    assert contents(tmp_path) == NEW | mine


def test_a_file_of_the_user_is_not_overwritten(tmp_path):
    update(tmp_path, OLD)
    (tmp_path / "latex/c.tex").write_bytes(b"mine")
    with pytest.raises(SymqueueError, match=r"c\.tex was not generated"):
        update(tmp_path, NEW)
    assert contents(tmp_path) == OLD | {"latex/c.tex": b"mine"}


@pytest.mark.parametrize("failing_move", range(6))
def test_a_failure_half_way_leaves_the_earlier_output_whole(tmp_path, monkeypatch, failing_move):
    update(tmp_path, OLD)
    move, count = Path.replace, iter(range(100))

    def flaky(source, target):
        if next(count) == failing_move:
            raise OSError("disk full")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", flaky)
    with pytest.raises(OSError, match="disk full"):
        update(tmp_path, NEW)
    assert contents(tmp_path) == OLD

from click.testing import CliRunner

from wwsvm_core.cli import main
from wwsvm_core.course.lessons import lesson_files


def test_lessons_are_copied_and_a_students_work_is_kept(tmp_path):
    folder, (first, second, *_) = tmp_path / "term" / "svm", lesson_files()
    assert CliRunner().invoke(main, ["lessons", str(folder)]).exit_code == 0
    (folder / first.name).write_text("My work")
    (folder / second.name).unlink()
    told = CliRunner().invoke(main, ["lessons", str(folder)]).stdout
    assert (folder / first.name).read_text() == "My work" and f"Kept   {folder / first.name}" in told
    assert all((folder / path.name).read_bytes() == path.read_bytes() for path in lesson_files()[1:])

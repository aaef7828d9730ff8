"""Where the app, the samples and the lessons are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "_webapp" if (_PACKAGE / "_webapp").is_dir() else _PACKAGE.parent

APP_SCRIPT = _ROOT / "app" / "main.py"
SAMPLE_FOLDER = _ROOT / "sample_data"
LESSON_FOLDER = _ROOT / "docs" / "notebooks"

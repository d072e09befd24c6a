"""Models that never change, so that a test of something else gets the same analyses after every retraining.

They are release 0.4.0's default model and model of the exam. The latter has a limit for "listen again" added.
"""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from pcg_desktop.analysis.models import default_model, exam_model
from pcg_desktop.common.bundled import bundled

MARK = "shipped_models"  # for the tests that are about the models which ship


@cache
def _fixed(folder):
    """A copy of the bundled folder, with the fixed models in it."""
    copy = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, copy, ignore_errors=True)
    for source in (bundled(folder), Path(__file__).parent / folder):
        shutil.copytree(source, copy, dirs_exist_ok=True)
    return copy


def use_shipped_models(is_wanted):
    """Chooses the models for this process. A command that a test starts in another always has those that ship."""
    find = bundled if is_wanted else _fixed
    if exam_model.bundled is not find:
        default_model.bundled = exam_model.bundled = find
        exam_model.bundled_exam_model.cache_clear()

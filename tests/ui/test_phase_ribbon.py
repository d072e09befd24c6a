from dataclasses import replace
from itertools import pairwise

import made_up
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from pcg_desktop.analysis.result import PHASE_NAMES, Segment
from pcg_desktop.ui.plots.overlay import Overlay


@pytest.mark.parametrize("pixels", [600, 400])
def test_a_short_s2_keeps_its_whole_name(qapp, pixels):
    class Noting(QPainter):
        def drawText(self, _box, _flags, text):
            written.append(text)

    edges = [0.6 * beat + at for beat in range(6) for at in (0, 0.1, 0.25, 0.32)] + [3.6]
    spans = zip(PHASE_NAMES * 6, pairwise(edges), strict=True)
    segments = tuple(Segment(phase=name, start_s=start, end_s=end) for name, (start, end) in spans)
    overlay, written, image = Overlay(), [], QImage(pixels, 60, QImage.Format.Format_RGB32)
    overlay.set_analysis(replace(made_up.NORMAL, segments=segments))
    with Noting(image) as painter:
        overlay.draw(painter, QRectF(-0.1, 0, 3.8, 1), QRectF(image.rect()))
    assert written.count("S1") == written.count("S2") == 6 and not {"1", "2"} & set(written)

"""Laid-out pages as a PDF, on paper, or as pictures.

A print job is a list of parts, such as a letter or a family's sheet. Each part goes to a different reader, so with
`blank_backs` none starts on the back of another.
"""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF
from PySide6.QtGui import QGuiApplication, QImage, QPagedPaintDevice, QPainter, QPdfWriter

from pcg_desktop.common.durable import write_whole
from pcg_desktop.common.translation import tr

from .pages import DPI, Pages

# The time of day at which a PDF was made, in its two kinds of metadata.
_INFO_TIME = re.compile(rb"(?<=Date \(D:\d{8})\d{6}")
_XMP_TIME = re.compile(rb'(?<=Date="\d{4}-\d\d-\d\dT)\d\d:\d\d:\d\d')


def start_without_a_window() -> None:
    """Starts Qt without a display, since laying out text needs a QGuiApplication."""
    if QGuiApplication.instance() is None:
        if sys.platform == "linux":
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        QGuiApplication([])


def write_pdf(parts: Sequence[Pages], path: Path, blank_backs: bool = True) -> None:
    """Writes the file whole or not at all."""
    write_whole(path, as_pdf(parts, blank_backs))


def as_pdf(parts: Sequence[Pages], blank_backs: bool = True) -> bytes:
    """The PDF file's content."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(tr("Heart sound report"))
    writer.setCreator("PCG Desktop")
    writer.setResolution(DPI)
    writer.setPageSize(parts[0].paper)
    writer.setPageMargins(QMarginsF())
    print_on(writer, parts, blank_backs)
    return _without_time_of_day(bytes(buffer.data().data()))


def print_on(device: QPagedPaintDevice, parts: Sequence[Pages], blank_backs: bool) -> None:
    """Raises OSError if the device cannot be started."""
    painter = QPainter()
    if not painter.begin(device):
        raise OSError(tr("The printer could not be reached"))
    whole_side = QRectF(0, 0, device.width(), device.height())
    sides = 0
    try:
        for part in parts:
            if blank_backs and sides % 2 == 1:
                device.newPage()
                sides += 1
            for page in range(part.count):
                if sides:
                    device.newPage()
                part.draw(painter, page, whole_side)
                sides += 1
    finally:
        painter.end()


def picture(part: Pages, page: int, width: int) -> QImage:
    """One page, `width` pixels wide."""
    height = round(width * part.size.height() / part.size.width())
    image = QImage(width, height, QImage.Format.Format_RGB32)
    image.fill("white")
    painter = QPainter(image)
    part.draw(painter, page, QRectF(image.rect()))
    painter.end()
    return image


def _without_time_of_day(pdf: bytes) -> bytes:
    """It would link an anonymous report to the exam that was just signed. No length changes, so all offsets hold."""
    return _XMP_TIME.sub(b"12:00:00", _INFO_TIME.sub(b"120000", pdf))

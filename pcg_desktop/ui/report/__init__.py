"""The report and the exports. The report is drawn with QPainter alone, on any thread, and reads no text as markup."""

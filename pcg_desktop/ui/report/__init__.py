"""The PDF report. It draws with QPainter alone, so it runs on any thread and reads no text as markup."""

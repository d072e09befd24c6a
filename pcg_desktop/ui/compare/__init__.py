"""Two exams side by side."""

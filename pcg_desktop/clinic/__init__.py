"""The exam under way and its rules, without Qt."""

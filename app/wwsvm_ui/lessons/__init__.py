"""The Lessons page, which shows the notebooks themselves."""

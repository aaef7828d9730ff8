"""The lessons: reading, running and showing the notebooks, for the app and for the static site."""

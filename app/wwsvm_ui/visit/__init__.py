"""What a visitor has: files, choices and jobs, and how long they last."""

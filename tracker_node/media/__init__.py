"""Reading frames, writing results, and drawing."""

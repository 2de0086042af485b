"""Following one chosen target."""

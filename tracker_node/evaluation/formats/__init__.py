"""The formats of ground truth, each with its own rules of what is scored."""

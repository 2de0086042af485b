"""The CPU loops around the arithmetic."""

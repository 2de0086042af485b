"""Settings as files and as reference pages."""

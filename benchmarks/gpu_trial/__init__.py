"""One command that tries the CUDA back end on a GPU, in a bare checkout and with no network."""

"""Making the weights of `auto`: `make fit`. It is not installed, and alone imports PyTorch."""

"""One power-flow method a file, and the registry of them."""

"""The lazy composition of a lattice, an error model and an acceptor, as numba kernels over flat arrays."""

"""How kernels are compiled, and the vector lanes that they compute in."""

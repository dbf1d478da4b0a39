"""The host that needs no server: the same Python and the same kernels, in a web worker."""

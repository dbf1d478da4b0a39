"""The engine's kernels as WebAssembly, and what calls them under Pyodide."""

"""Many runs at once: ensembles, sweeps and the paper's figures, on threads or a cluster."""

"""Many runs at once: ensembles, sweeps, fits and the paper's figures, on threads or a cluster."""

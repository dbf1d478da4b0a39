"""From runs and measurements to a posterior: the likelihood, the sampler, the search and the tests of a fit."""

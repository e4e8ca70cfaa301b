"""Priors, the likelihood, the sampler and the evidence."""

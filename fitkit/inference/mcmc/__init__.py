"""Samples a posterior with emcee, and checks that the sample can be trusted."""

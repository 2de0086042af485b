"""What an object looks like, and the likelihoods that weigh particles by it."""

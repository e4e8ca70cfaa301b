"""The tests that turn a Bayes factor into a verdict."""

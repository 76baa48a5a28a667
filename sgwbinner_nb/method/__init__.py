"""The paper's method, in its order, with the model of noise and foregrounds."""

"""The simulator and the trainer of the estimator behind `fit_noise`."""

"""What the noise is: its model and the fit of it, σ, and photon counts."""

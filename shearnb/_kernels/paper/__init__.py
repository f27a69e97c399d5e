"""The paper's transform: the frFT, the windows, and the Toeplitz product of its inverse."""

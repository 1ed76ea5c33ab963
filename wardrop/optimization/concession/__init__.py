"""A toll concession under least present value of revenue (Liu, Liu and Yan, 2020)."""

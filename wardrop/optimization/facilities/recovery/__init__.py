"""The recovery of end-of-life vehicles (Zhang, Liu and Wan 2019)."""

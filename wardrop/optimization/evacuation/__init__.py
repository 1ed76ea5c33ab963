"""Evacuation with lane reversal (Zhang, Zhong and Luo, 2019)."""

"""Design models, one subpackage each."""

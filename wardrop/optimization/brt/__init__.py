"""Which BRT lines to build, and when (Mahmoudi, Shetab-Boushehri and Emrouznejad 2021)."""

"""The paper's integer model (its Eq. 1 to 8), on HiGHS."""

from hypothesis import HealthCheck, settings

# The first example may compile a kernel, so there is no deadline.
_PATIENT = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", max_examples=40, derandomize=True, **_PATIENT)
settings.register_profile("thorough", max_examples=1000, derandomize=False, **_PATIENT)
settings.load_profile("seeded")

"""The Celery worker and the solver process that it supervises."""

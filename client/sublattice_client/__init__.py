"""The Python client of Sublattice.

with Client() as client:
    result = client.run("solve", "model.mps")
"""

from sublattice_client.client import Client
from sublattice_client.errors import (
    ApiError,
    AuthenticationError,
    InvalidRequestError,
    JobCancelledError,
    JobFailedError,
    NoResultError,
    NotFoundError,
    SublatticeError,
    SublatticeWarning,
    UnavailableError,
    WaitTimeoutError,
)
from sublattice_client.records import Batch, Event, Job, Result, StoredProblem

__all__ = [
    "ApiError",
    "AuthenticationError",
    "Batch",
    "Client",
    "Event",
    "InvalidRequestError",
    "Job",
    "JobCancelledError",
    "JobFailedError",
    "NoResultError",
    "NotFoundError",
    "Result",
    "StoredProblem",
    "SublatticeError",
    "SublatticeWarning",
    "UnavailableError",
    "WaitTimeoutError",
]

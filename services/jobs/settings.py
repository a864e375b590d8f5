"""The `SUBLATTICE_*` settings. Each field is read from the variable of its name in capitals."""

import os
from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter

from services.contracts.base import Input, validated
from services.contracts.contract import contracts
from services.contracts.replies import Limits
from services.contracts.request import RequestedLimits, checked_secret
from services.model.errors import InputError, unknown_name

PREFIX = "SUBLATTICE_"
PATH_PREFIX = r"^(/[A-Za-z0-9._~-]+)*$"

_DEFAULT_PORT = 8000

Positive = Annotated[float, Field(gt=0, le=10**9)]
Count = Annotated[int, Field(gt=0)]


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _port(value: object) -> object:
    """Kubernetes sets SUBLATTICE_PORT to the address of any service named sublattice, which is not meant for us."""
    return _DEFAULT_PORT if isinstance(value, str) and "://" in value else value


def _kinds(text: str) -> list[str]:
    for kind in _items(text):
        if kind not in contracts():
            raise ValueError(unknown_name("kind", kind, contracts()))
    return _items(text)


def _keys(text: str) -> dict[str, str]:
    """Each key with its owner. One owner may have several keys, which is how a key is rotated."""
    owners: dict[str, str] = {}
    for entry in _items(text):
        name, _, key = (part.strip() for part in entry.partition(":"))
        if not name or not key:
            raise ValueError("must be a comma-separated list of name:key")
        if owners.setdefault(key, name) != name:
            raise ValueError(f"{owners[key]} and {name} have the same key")
    return owners


class Settings(Input):
    redis_url: Annotated[str, Field(pattern=r"^(rediss?|unix)://")] | None = None
    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535), BeforeValidator(_port)] = _DEFAULT_PORT
    path_prefix: Annotated[str, Field(pattern=PATH_PREFIX), BeforeValidator(lambda text: text.rstrip("/"))] = ""
    stall_seconds: Positive = 20
    data_dir: str | None = None
    workers: Count = min(os.cpu_count() or 1, 4)
    kinds: Annotated[list[str], BeforeValidator(_kinds)] = []
    api_processes: Count = 2
    log_level: Annotated[Literal["DEBUG", "INFO", "WARNING", "ERROR"], BeforeValidator(str.upper)] = "INFO"

    default_seconds: Positive = 300
    max_seconds: Positive = 86_400
    default_memory_mb: Count = 2048
    max_memory_mb: Count = 16_384
    default_threads: Count = 1
    max_threads: Count = os.cpu_count() or 1
    default_workers: Count = 1
    max_workers: Count = 1024
    max_storage_mb: Positive = 1024
    lease_seconds: float = Field(8, ge=1, le=3600)
    retention_days: float = Field(7, gt=0, le=36_500)

    api_keys: Annotated[dict[str, str], BeforeValidator(_keys)] = {}
    allow_no_keys: bool = False
    allowed_hosts: Annotated[list[str], BeforeValidator(_items)] = []
    max_queued: Count = 10_000
    rate_per_minute: Count = 6_000

    webhook_secret: Annotated[str, AfterValidator(checked_secret)] | None = None
    webhook_allow_private: bool = False
    webhook_backoff_seconds: Positive = 5

    @property
    def max_storage_bytes(self) -> int:
        return round(self.max_storage_mb * 2**20)

    def grant(self, asked: RequestedLimits) -> tuple[Limits, list[str]]:
        """The limits that a job gets, and a warning for each that was lowered to the cap."""
        granted, warnings = {}, []
        for name in Limits.model_fields:
            wanted, cap = getattr(asked, name), getattr(self, f"max_{name}")
            granted[name] = min(wanted or getattr(self, f"default_{name}"), cap)
            if wanted is not None and wanted > cap:
                warnings.append(f"limits.{name} was lowered to this server's cap of {cap:g}")
        return Limits(**granted), warnings


def load_settings(environment: Mapping[str, str] = os.environ) -> Settings:
    given = {name: value for name in Settings.model_fields if (value := environment.get(PREFIX + name.upper()))}
    try:
        return validated(TypeAdapter(Settings), given, "")
    except InputError as error:
        raise InputError(error.message, field=PREFIX + (error.field or "").upper()) from None

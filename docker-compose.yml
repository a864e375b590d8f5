name: sublattice

x-service: &service
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy
  environment:
    SUBLATTICE_REDIS_URL: redis://redis:6379/0
    SUBLATTICE_API_KEYS: ${SUBLATTICE_API_KEYS:-}
    # The port below is published on loopback only. Set keys before you widen it.
    SUBLATTICE_ALLOW_NO_KEYS: "true"
    SUBLATTICE_ALLOWED_HOSTS: api
    SUBLATTICE_WEBHOOK_SECRET: ${SUBLATTICE_WEBHOOK_SECRET:-}
    SUBLATTICE_MAX_STORAGE_MB: ${SUBLATTICE_MAX_STORAGE_MB:-1024}
    SUBLATTICE_WORKERS: ${SUBLATTICE_WORKERS:-1}

services:
  redis:
    image: redis:8-alpine
    command: ["redis-server", "--appendonly", "yes", "--appendfsync", "always", "--save", "", "--maxmemory-policy", "noeviction"]
    restart: unless-stopped
    volumes:
      - jobs:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
      retries: 60

  api:
    <<: *service
    command: ["sublattice", "api", "--host", "0.0.0.0"]
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: ["CMD", "sublattice", "health", "api"]
      interval: 15s
      start_period: 30s

  worker:
    <<: *service
    command: ["sublattice", "worker"]
    healthcheck:
      test: ["CMD", "sublattice", "health", "worker"]
      interval: 15s
      start_period: 60s

  # docker compose --profile flower up. Flower has no login, and can stop workers.
  flower:
    <<: *service
    profiles: [flower]
    build:
      context: .
      args:
        EXTRAS: "[flower]"
    command: ["celery", "-A", "workers", "flower"]
    ports:
      - 127.0.0.1:5555:5555
    healthcheck:
      test: ["CMD", "python", "-c", "import httpx; httpx.get('http://127.0.0.1:5555/healthcheck').raise_for_status()"]
      interval: 15s
      start_period: 30s

volumes:
  jobs:

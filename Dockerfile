FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 NUMBA_CACHE_DIR=/tmp/numba

COPY pyproject.toml constraints.txt README.md /source/
COPY api /source/api
COPY cli /source/cli
COPY client /source/client
COPY services /source/services
COPY workers /source/workers
ARG EXTRAS=""
RUN pip install --constraint /source/constraints.txt "/source${EXTRAS}" \
    && rm -r /source \
    && useradd --create-home --uid 10001 sublattice

USER 10001
WORKDIR /home/sublattice
EXPOSE 8000
CMD ["sublattice", "api", "--host", "0.0.0.0"]

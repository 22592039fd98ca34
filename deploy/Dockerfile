# From the top of a checkout: docker build --file deploy/Dockerfile .

FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/tra
COPY requirements.txt /src/
RUN /opt/tra/bin/pip install --no-cache-dir --requirement /src/requirements.txt
COPY . /src
RUN /opt/tra/bin/pip install --no-cache-dir --no-deps /src

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --create-home tra && install --directory --owner tra --mode 700 /data /keys
COPY --from=build /opt/tra /opt/tra
USER tra
WORKDIR /data
ENV PATH=/opt/tra/bin:$PATH TRA_DATA_DIR=/data TRA_SIGNING_KEYS=/keys/signing-keys.pem
EXPOSE 8000
# Turn this off in a container that runs only the worker or the scheduler.
HEALTHCHECK --interval=10s --start-period=2m \
    CMD ["python", "-c", "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/health/', timeout=5)"]
ENTRYPOINT ["tra-portal"]
CMD ["serve", "--host", "0.0.0.0"]

# Two portals behind TLS, over one PostgreSQL and one Redis. docs/deployment.md has the steps.
name: tra-portal

x-portal: &portal
  build: { context: .., dockerfile: deploy/Dockerfile }
  env_file: .env
  environment:
    DATABASE_URL: postgresql://tra:${POSTGRES_PASSWORD:?set it in .env}@postgres/tra
    REDIS_URL: redis://redis:6379/0
    TRA_SECRET_KEY: ${TRA_SECRET_KEY:?set it in .env}
    EMAIL_URL: ${EMAIL_URL:?set it in .env}
  volumes: ["signing-keys:/keys"]
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }
  init: true
  restart: unless-stopped
  stop_grace_period: 1m

services:
  portal-1: *portal
  portal-2: *portal

  proxy:
    image: caddy:2
    command: ["sh", "-c", "TRA_PUBLIC_URL=$${TRA_PUBLIC_URL%/} exec caddy run --config /etc/caddy/Caddyfile"]
    environment:
      TRA_PUBLIC_URL: ${TRA_PUBLIC_URL:?set it in .env}
      PORTALS: portal-1:8000 portal-2:8000
    ports: ["80:80", "443:443"]
    volumes: ["./Caddyfile:/etc/caddy/Caddyfile:ro", "certificates:/data"]
    restart: unless-stopped

  postgres:
    image: postgres:18
    # By default its log would quote a statement that failed, with any bid in it.
    command: postgres -c log_min_error_statement=panic -c log_error_verbosity=terse
    environment:
      POSTGRES_USER: tra
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["database:/var/lib/postgresql"]
    shm_size: 256mb
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username tra
      interval: 2s
      start_period: 5m
    restart: unless-stopped

  redis:
    image: redis:7
    command: ["redis-server", "--save", ""]
    restart: unless-stopped

volumes:
  database:
  signing-keys:
  certificates:

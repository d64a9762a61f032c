# Labsite in production, behind a TLS proxy. docs/operations.md says what goes in .env.
x-labsite: &labsite
  build: .
  init: true
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  cap_drop: [ALL]
  environment:
    DATABASE_URL: postgresql://labsite:${POSTGRES_PASSWORD:?set it in .env}@database:5432/labsite
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@broker:6379/0
    LABSITE_URL: ${LABSITE_URL:?set it in .env to the address of the site}
    LABSITE_HOSTS: ${LABSITE_HOSTS:-}
    LABSITE_PROXIES: ${LABSITE_PROXIES:-}
    LABSITE_TIME_ZONE: ${LABSITE_TIME_ZONE:-UTC}
    LABSITE_API_RATE: ${LABSITE_API_RATE:-}
    LABSITE_JOB_LEASE: ${LABSITE_JOB_LEASE:-}
    LABSITE_SMTP_URL: ${LABSITE_SMTP_URL:-}
    LABSITE_MAIL_FROM: ${LABSITE_MAIL_FROM:-}
    LABSITE_BACKUPS: /backups
  volumes:
    - data:/data
    - backups:/backups
  depends_on:
    database:
      condition: service_healthy
    broker:
      condition: service_healthy

services:
  web:
    <<: *labsite
    command: [labsite, serve, --host, 0.0.0.0, --port, "8000", --processes, "${LABSITE_WEB_PROCESSES:-3}"]
    ports:
      - 127.0.0.1:${LABSITE_PORT:-8000}:8000
    stop_grace_period: 40s
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/health/')"]
      interval: 30s
      timeout: 15s
      start_period: 60s

  worker:
    <<: *labsite
    command: [labsite, worker, --threads, "1"]
    deploy:
      replicas: ${LABSITE_WORKERS:-2}
    healthcheck:
      test: [CMD, labsite, worker, --check]
      interval: 60s
      timeout: 30s
      start_period: 60s

  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: labsite
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, labsite]
      interval: 5s
      retries: 12

  # It keeps nothing on disk: every job is in the database.
  broker:
    image: redis:7
    restart: unless-stopped
    user: redis
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep PONG]
      interval: 5s
      retries: 12

volumes:
  backups:
  data:
  database:

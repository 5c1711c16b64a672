# Settings come from a .env file beside this one; docs/operations.md shows how to make it.
x-soilbench: &soilbench
  build: .
  environment:
    DATABASE_URL: postgres://soilbench:${POSTGRES_PASSWORD:?Set it in .env}@database/soilbench
    SOILBENCH_SECRET_KEY: ${SOILBENCH_SECRET_KEY:?Set it in .env}
    SOILBENCH_HOSTS: ${SOILBENCH_HOSTS:-}
    SOILBENCH_HTTPS: ${SOILBENCH_HTTPS:-0}
    SOILBENCH_PROXIES: ${SOILBENCH_PROXIES:-}
    SOILBENCH_LISTEN: ${SOILBENCH_LISTEN:-}
    SOILBENCH_BACKUP_PASSPHRASE: ${SOILBENCH_BACKUP_PASSPHRASE:-}
    WEB_CONCURRENCY: ${WEB_CONCURRENCY:-3}
  volumes:
    - backups:/data
  cap_drop: [ALL]
  init: true

services:
  database:
    image: postgres:17
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: soilbench
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, soilbench]
      interval: 5s
      retries: 20

  upgrade:
    <<: *soilbench
    command: [soilbench, upgrade]
    depends_on:
      database: {condition: service_healthy}

  web:
    <<: *soilbench
    command: [gunicorn, labsite.wsgi, --bind, "0.0.0.0:8000", --threads, "4", --timeout, "120"]
    restart: unless-stopped
    ports:
      - "${SOILBENCH_LISTEN:-127.0.0.1:8000}:8000"
    depends_on:
      upgrade: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/healthz', timeout=5)"]
      interval: 15s

  worker:
    <<: *soilbench
    command: [soilbench, worker, --alive-file, /tmp/alive]
    restart: unless-stopped
    depends_on:
      upgrade: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD-SHELL, "find /tmp/alive -mmin -1 | grep -q ."]
      interval: 30s

volumes:
  database:
  backups:

# The site, its workers, PostgreSQL and Redis. docs/operating.md says how to start it.
name: wikint

x-wikint: &wikint
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgresql://wikint:${POSTGRES_PASSWORD:?put a password of letters and digits in .env}@database/wikint
    REDIS_URL: redis://broker:6379/0
    WIKINT_URL: ${WIKINT_URL:-}
    # A proxy on the host comes in through the network's gateway, and never from 127.0.0.1.
    WIKINT_PROXY: ${WIKINT_SUBNET:-172.29.84.0/24},${WIKINT_PROXY:-}
    WIKINT_WEB_PROCESSES: ${WIKINT_WEB_PROCESSES:-}
    WIKINT_METRICS_TOKEN: ${WIKINT_METRICS_TOKEN:-}
    WIKINT_SMTP_URL: ${WIKINT_SMTP_URL:-}
  # Shared, since a worker reads the files that were uploaded to the site, and its secret key.
  volumes: [home:/data]
  depends_on:
    database: {condition: service_healthy}
    broker: {condition: service_started}

services:
  site:
    <<: *wikint
    command: [serve, --host, 0.0.0.0, --no-workers]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://localhost:8000/healthz')"]
      start_period: 2m
  quick:
    <<: *wikint
    command: [worker, --queue, quick, --processes, "4"]
  long:
    <<: *wikint
    command: [worker, --queue, long, --processes, "4"]
  exchange:
    <<: *wikint
    command: [worker, --queue, events, --queue, sealed]
  database:
    image: postgres:17
    command: [postgres, -c, max_connections=300]
    restart: unless-stopped
    environment:
      POSTGRES_USER: wikint
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, wikint]
      interval: 3s
      retries: 40
  broker:
    image: redis:7
    restart: unless-stopped
    # A job whose message is lost is sent again, so Redis keeps nothing.
    command: [redis-server, --save, ""]

networks:
  default:
    ipam:
      config: [{subnet: "${WIKINT_SUBNET:-172.29.84.0/24}"}]

volumes:
  home:
  database:

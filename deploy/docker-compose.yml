# PostgreSQL, one API node and any number of workers:
#   POSTGRES_PASSWORD=... HWLS_API_KEYS=... docker compose -f deploy/docker-compose.yml up --build --scale worker=3
x-node: &node
  # Each service gets a tag of its own from the same layers. Two builds of one tag would race.
  build: ..
  depends_on:
    database:
      condition: service_healthy
  mem_limit: 4g
  read_only: true
  tmpfs:
    - /tmp
  stop_grace_period: 40s
  restart: unless-stopped

x-store: &store
  Hwls__Jobs__Store: postgres
  ConnectionStrings__Jobs: Host=database;Database=hwls;Username=hwls;Maximum Pool Size=10;Password='${POSTGRES_PASSWORD:?Choose a password, without quotation marks}'

services:
  database:
    image: postgres:17
    environment:
      POSTGRES_USER: hwls
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Choose a password, without quotation marks}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "hwls"]
      interval: 5s
      retries: 12
    restart: unless-stopped

  api:
    <<: *node
    ports:
      - "8080:8080"
    environment:
      <<: *store
      Hwls__Role: api
      Hwls__ApiKeys: ${HWLS_API_KEYS:?Give one or more API keys, separated by commas}

  worker:
    <<: *node
    environment:
      <<: *store
      Hwls__Role: worker

volumes:
  database:

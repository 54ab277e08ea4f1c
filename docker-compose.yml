# One service on SQLite, reachable from this machine only. deploy/ has the set-up for a larger site.
services:
  hwls:
    build: .
    image: hwls
    ports:
      - "127.0.0.1:8080:8080"
    environment:
      Hwls__ApiKeys: ${HWLS_API_KEYS:-}
    volumes:
      - data:/data
    read_only: true
    tmpfs:
      - /tmp
    stop_grace_period: 40s
    restart: unless-stopped

volumes:
  data:

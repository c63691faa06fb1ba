# Made by `rensei compose`. `docker-compose up` leaves the results in ./out.
services:
  "gas":
    build:
      context: "."
      target: "${RENSEI_TARGET:-source}"
    command: ["serve", "fluid", "--listen", "0.0.0.0:50051", "--no-token", "--once", "--wait", "60"]
  "panel":
    build:
      context: "."
      target: "${RENSEI_TARGET:-source}"
    command: ["serve", "structure", "--listen", "0.0.0.0:50051", "--no-token", "--once", "--wait", "60"]
  "coupler":
    build:
      context: "."
      target: "${RENSEI_TARGET:-source}"
    command:
      - "run"
      - "/cases/shock-panel/case.toml"
      - "--out=/out/shock-panel"
      - "--no-token"
      - "--connect=gas=gas:50051"
      - "--connect=panel=panel:50051"
    volumes:
      - "./out:/out"
      - type: bind
        source: "./cases/shock-panel"
        target: "/cases/shock-panel"
        read_only: true
networks:
  default:
    internal: true

# Two images with the same content: one static binary, and nothing else.
#   source (the default)  builds it from this checkout
#   static                takes dist/rensei from scripts/build-static, and needs no base image

ARG BUILDER=rust:1.95-slim-bookworm

# The classic builder builds every stage before its target. So this one is first, and copies the
# folder, which exists even without the binary.
FROM scratch AS static
COPY dist/ /
WORKDIR /tmp
ENTRYPOINT ["/rensei"]

FROM ${BUILDER} AS build
WORKDIR /source
COPY . .
RUN scripts/build-static

FROM scratch AS source
COPY --from=build /source/dist/rensei /rensei
WORKDIR /tmp
ENTRYPOINT ["/rensei"]

"""Prints a server's health, and the services that it lists by reflection."""

import sys

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

with grpc.insecure_channel(sys.argv[1], options=[("grpc.enable_http_proxy", 0)]) as channel:
    request = health_pb2.HealthCheckRequest(service="rensei.v1.Participant")
    status = health_pb2_grpc.HealthStub(channel).Check(request, timeout=20).status
    print(health_pb2.HealthCheckResponse.ServingStatus.Name(status))
    print(*ProtoReflectionDescriptorDatabase(channel).get_services())

"""Alerts, and metrics for Prometheus. No answer holds a notification URL."""

from typing import Any

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse

from daq.web.access import Engineer, ServicesOf

router = APIRouter(tags=["Alerts"])


@router.get("/api/alerts")
def alerts(services: ServicesOf) -> dict[str, Any]:
    """Each destination with its queue, and the latest alerts, newest first."""
    return services.outbox.summary()


@router.post("/api/alerts/test")
def send_test_alert(services: ServicesOf, who: Engineer) -> dict[str, Any]:
    """Send a test message to every destination now, and say which took it."""
    return services.outbox.post.try_each(services.settings, who)


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(services: ServicesOf) -> Response:
    """The laboratory in Prometheus's text format."""
    from daq.daemon.alerts.metrics import metrics_text  # most labs never ask

    return Response(metrics_text(services), media_type="text/plain; version=0.0.4; charset=utf-8")

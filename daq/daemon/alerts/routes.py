"""Alerts, and metrics for Prometheus. No answer holds a notification URL."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import PlainTextResponse

from daq.daemon.alerts.outbox import Outbox
from daq.daemon.alerts.queue import AlertList
from daq.daemon.alerts.sender import AlertTrial
from daq.web.access import Engineer, ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(tags=["Alerts"], route_class=LightRoute)


async def _outbox(request: Request) -> Outbox:
    outbox: Outbox = request.app.state.outbox
    return outbox


OutboxOf = Annotated[Outbox, Depends(_outbox)]


@router.get("/api/alerts")
def alerts(outbox: OutboxOf) -> AlertList:
    """Each destination with its queue, and the latest alerts, newest first."""
    return outbox.summary()


@router.post("/api/alerts/test")
def send_test_alert(services: ServicesOf, outbox: OutboxOf, who: Engineer) -> AlertTrial:
    """Send a test message to every destination now, and say which took it."""
    return outbox.sender.try_each(services.settings, who)


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(request: Request, services: ServicesOf, outbox: OutboxOf) -> Response:
    """The laboratory in Prometheus's text format."""
    from daq.daemon.alerts.metrics import metrics_text  # most labs never ask

    text = metrics_text(services, outbox, request.app.state.reading_counter)
    return Response(text, media_type="text/plain; version=0.0.4; charset=utf-8")

"""Every way in which a request can fail, sent in one shape."""

import json

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException as FrameworkError

from analysis.errors import DataError
from daq.common.errors import NotFoundError, UnavailableError, UserError
from daq.common.field_errors import invalid_fields
from daq.common.messages import Message, MessageJson, as_message
from daq.common.validation import problem
from daq.store.inspection import first_fault

NO_SUCH_ADDRESS = Message("no_such_address", "There is nothing at this address.")


class Refusal(MessageJson):
    """`code` and `values` are for programs, `message` for a terminal, and `text` for a page."""

    detail: str  # as `message`; but for invalid fields, each one's key and what it held


class RefusedError(HTTPException):
    """A refusal that only the web server makes, and so has a status of its own."""

    def __init__(self, status: int, message: Message) -> None:
        super().__init__(status, str(message))
        self.message = message


def handle_refusals(app: FastAPI) -> None:
    for expected in (DataError, UserError, FrameworkError):
        app.add_exception_handler(expected, refusal_for)
    app.add_exception_handler(RequestValidationError, _invalid_request)
    app.add_exception_handler(Exception, _internal_error)


def refusal_for(request: Request, error: Exception) -> Response:
    """For a failure that is expected."""
    match error:
        case RefusedError():
            return _refusal(error.status_code, error.message)
        case FrameworkError():
            response = _refusal(error.status_code, _framework_message(error.status_code))
            response.headers.update(error.headers or {})
            return response
        case NotFoundError():
            return _refusal(404, error.message)
        case UnavailableError():
            return _refusal(503, error.message)
        case UserError():
            return _refusal(400, error.message)
    return _refusal(400, as_message(str(error)))


def _framework_message(status: int) -> Message:
    if status == 404:
        return NO_SUCH_ADDRESS
    if status == 405:
        return Message("method_not_allowed", "This address does not take that kind of request.")
    return Message("request_unreadable", "The request could not be read.")


def _invalid_request(request: Request, error: Exception) -> Response:
    assert isinstance(error, RequestValidationError)
    # A place begins with the part of the request, such as "body" or "query".
    errors = [{**each, "loc": each["loc"][1:]} for each in error.errors()]
    body = request.scope["route"].body_field
    message = invalid_fields(errors, body.field_info.annotation if body else None)
    detail = "\n".join(f"{key or 'The request:'} {text}" for key, text in map(problem, errors))
    return _refusal(422, message, detail)


def _internal_error(request: Request, error: Exception) -> Response:
    if fault := first_fault(request.app.state.services.settings.database):
        message = Message("database_damaged", "The database is damaged. {fault}", fault=fault.text)
    else:
        message = Message("request_failed", "An internal error occurred. See soildaq's log.")
    return _refusal(500, message)


def _refusal(status: int, message: Message, detail: str = "") -> Response:
    refusal: Refusal = {"detail": detail or str(message), **message.json()}
    # A refusal may quote what was sent, which need not be valid Unicode.
    content = json.dumps(refusal, ensure_ascii=False).encode(errors="replace")
    return Response(content, status, media_type="application/json")

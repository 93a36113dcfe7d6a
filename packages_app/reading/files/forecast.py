"""What the checks say of a change that a job has previewed."""

from hashlib import sha256

import msgspec

from packages_app.access.gate import Gate


class Forecast(msgspec.Struct):
    """In words. With any `refusals` it can't be saved. `hiding_digest` stands for what was hidden from its author."""

    refusals: list[str] = []
    warnings: list[str] = []
    hiding_digest: str = ""


def hiding_digest_of(gate: Gate) -> str:
    hidden = gate.hidden(*(package.pk for package in gate.packages()))
    return sha256(repr(sorted(hidden.keys)).encode()).hexdigest()


def shown_forecast(gate: Gate, forecast: Forecast) -> Forecast:
    """The words quote terms, so they are withheld once other terms are hidden than were then."""
    if (forecast.refusals or forecast.warnings) and forecast.hiding_digest != hiding_digest_of(gate):
        return Forecast(["What you may see has changed since the checks found something here. Preview it again."])
    return Forecast(forecast.refusals, forecast.warnings)

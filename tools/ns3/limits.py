"""What of a scenario ns-3 and the driver can represent.

A key that is not listed here is refused, so that one that coopsim gains is never ignored.
"""

import json
from collections.abc import Iterator
from typing import Any

from project import Json, ToolError

# The driver follows these at any value.
_FOLLOWED = {
    "nodes.name",
    "nodes.position_m",
    "nodes.data_rate_mbps",
    "nodes.transmit_dbm",
    "nodes.relay",
    "links.between",
    "links.loss_db",
    "placement.transmit_dbm",
    "placement.noise_dbm",
    "placement.reference_loss_db",
    "placement.path_loss_exponent",
    "reception.detection_dbm",
    "reception.energy_detection_dbm",
    "reception.nakagami_m",
    "phy.data_rate_mbps",
    "phy.control_rate_mbps",
    "phy.ack_rate_mbps",
    "mac.rts",
    "traffic.queue_packets",
    "traffic.packets_per_s",
    "traffic.flows.from",
    "traffic.flows.to",
    "traffic.flows.via",
    "traffic.flows.packets_per_s",
    "layout",
}
# Without shadowing, these change nothing that is compared.
_IMMATERIAL = {
    "$schema",
    "version",
    "name",
    "description",
    "energy",
    "run",
    "theory",
    "report",
    "plan",
    "channel.shadowing",
    "channel.coherence_time_ms",
    "channel.time_correlation",
    "placement.correlation_distance_m",
    "placement.independent_share",
}
_SECTIONS = {"channel", "placement", "reception", "phy", "mac", "traffic"}
_LISTS = {"nodes", "links", "traffic.flows"}

_ARRIVALS = ("saturated", "poisson", "periodic")
_PRESET_KEYS = (
    "phy.header_us",
    "mac.slot_us",
    "mac.sifs_us",
    "mac.difs_us",
    "mac.eifs_us",
    "mac.min_window_slots",
)
_PRESETS = {
    "802.11a": (20, 9, 16, 34, 94, 16),
    "802.11b": (192, 20, 10, 50, 364, 32),
    "802.11g": (20, 20, 10, 50, 364, 16),
}
_CHOICES: dict[str, tuple[object, ...]] = {
    "protocol": ("dcf",),
    "rules": ("standard",),
    "channel.sigma_db": (0,),
    "placement.path_loss": ("log_distance",),
    "reception.model": ("sinr",),
    "reception.error_model": ("built_in",),
    "reception.coherence": ("frame",),
    "reception.loss_probability": (0,),
    "phy.preset": tuple(_PRESETS),
    "mac.header_bytes": (28,),
    "mac.ack_bytes": (14,),
    "mac.max_window_slots": (1024,),
    "mac.max_attempts": (7,),
    "mac.max_long_attempts": (4,),
    "traffic.arrivals": _ARRIVALS,
    "traffic.flows.arrivals": _ARRIVALS,
}
# ns-3 puts an LLC header into the payload, and holds that to 802.11's largest.
_LEAST_PAYLOAD_BYTES, _MOST_PAYLOAD_BYTES = 8, 2304
_MANDATORY_OFDM_MBPS = (6, 12, 24)


def check_scenario(scenario: Json) -> None:
    """Refuses a resolved scenario that ns-3 cannot run, naming each key at fault."""
    if "nodes" not in scenario and "layout" not in scenario:
        raise ToolError("the scenario has no `nodes` or `layout`; only named nodes can be compared")
    if "sweep" in scenario:
        raise ToolError("`sweep` cannot be compared; choose one point with --set sweep=null")
    choices = dict(_CHOICES)
    if timing := _PRESETS.get(scenario["phy"]["preset"]):
        choices |= {key: (value,) for key, value in zip(_PRESET_KEYS, timing, strict=True)}

    problems = []
    for path, key, value in _settings(scenario):
        if key in _FOLLOWED or key in _IMMATERIAL or (key in _PRESET_KEYS and not timing):
            continue
        if key in choices:
            fits = value in choices[key]
            wanted = " or ".join(json.dumps(choice) for choice in choices[key])
        elif key in ("traffic.payload_bytes", "traffic.flows.payload_bytes"):
            fits = _LEAST_PAYLOAD_BYTES <= value <= _MOST_PAYLOAD_BYTES
            wanted = f"{_LEAST_PAYLOAD_BYTES} to {_MOST_PAYLOAD_BYTES}"
        else:
            problems.append(f"`{path}` has no counterpart in the ns-3 driver")
            continue
        if not fits:
            problems.append(f"`{path}` is {json.dumps(value)}, but the ns-3 driver needs {wanted}")
    if problems:
        raise ToolError(*problems)


def check_ack_rate(scenario: Json, point: Json) -> None:
    """ns-3 takes the rates of ACK and CTS from one set, and never above the request's."""
    phy = scenario["phy"]
    ack, control = phy.get("ack_rate_mbps"), phy["control_rate_mbps"]
    if ack is None:
        return
    slowest = min(rate for flow in point["flows"] for rate in flow["rates_mbps"])
    if ack > slowest:
        raise ToolError(
            f"`phy.ack_rate_mbps` is {ack}, but ns-3 cannot answer data at {slowest:g} Mb/s faster"
        )
    if scenario["mac"]["rts"] and ack <= control:
        is_dsss = phy["preset"] == "802.11b"
        cts = control if is_dsss else max(r for r in _MANDATORY_OFDM_MBPS if r <= control)
        if ack != cts:
            raise ToolError(
                f"`phy.ack_rate_mbps` is {ack}, and ns-3 would send a CTS at that rate too, "
                f"instead of {cts}"
            )


def _settings(part: Json, path: str = "", key: str = "") -> Iterator[tuple[str, str, Any]]:
    """Each setting's path, the same without the indices of lists, and its value."""
    for name, value in part.items():
        if key + name in _SECTIONS:
            yield from _settings(value, f"{path}{name}.", f"{key}{name}.")
        elif key + name in _LISTS:
            for index, entry in enumerate(value):
                yield from _settings(entry, f"{path}{name}.{index}.", f"{key}{name}.")
        else:
            yield path + name, key + name, value

"""Puts a scenario into the driver's terms; driver/network.h gives the format.

Positions, the ends of flows, routes and rates are those in coopsim's results.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from project import Json, ToolError


@dataclass(frozen=True)
class Network:
    """The driver's input but for the `run` line, and the payload of each flow."""

    text: str
    payload_bytes: Sequence[int]


def translate(scenario: Json, point: Json) -> Network:
    """The network of a resolved scenario, as coopsim ran it for `point`."""
    phy, placement, reception = scenario["phy"], scenario["placement"], scenario["reception"]
    radio = [placement[key] for key in ("noise_dbm", "reference_loss_db", "path_loss_exponent")]
    rates = [phy["control_rate_mbps"], phy.get("ack_rate_mbps", 0)]
    lines: list[list[object]] = [
        ["standard", phy["preset"].removeprefix("802.11")],
        ["radio", *radio, reception.get("nakagami_m", 0)],
        ["sense", reception["detection_dbm"], reception["energy_detection_dbm"]],
        ["mac", int(scenario["mac"]["rts"]), *rates, scenario["traffic"]["queue_packets"]],
    ]

    number = {_folded(node["name"]): index for index, node in enumerate(point["nodes"])}
    listed = {_folded(node["name"]): node for node in scenario.get("nodes", ())}
    for node in point["nodes"]:
        power = listed.get(_folded(node["name"]), {}).get("transmit_dbm", placement["transmit_dbm"])
        position = node.get("position_m")
        lines.append(["node", power, int(position is not None), *(position or (0, 0, 0))])
    for link in scenario.get("links", ()):
        ends = [number[_folded(name)] for name in link["between"]]
        lines.append(["link", *ends, link["loss_db"]])

    loads = _loads(scenario["traffic"], list(number))
    if len(loads) != len(point["flows"]):
        raise ToolError("`traffic.flows` cannot be matched with the flows in coopsim's results")
    for flow, load in zip(point["flows"], loads, strict=True):
        line = ["flow", load["arrivals"], load.get("packets_per_s", 0), load["payload_bytes"]]
        line += [number[_folded(flow["from"])], len(flow["rates_mbps"])]
        for rate, name in zip(flow["rates_mbps"], [*flow["via"], flow["to"]], strict=True):
            line += [rate, number[_folded(name)]]
        lines.append(line)

    text = "".join(" ".join(map(str, line)) + "\n" for line in lines)
    return Network(text, [load["payload_bytes"] for load in loads])


def _loads(traffic: Json, names: Sequence[str]) -> list[Json]:
    """The settings behind each flow of the results, which give neither arrivals nor payload."""
    if "flows" not in traffic:
        return [traffic] * len(names)

    def is_word(name: str, word: str) -> bool:
        return _folded(name) == word and word not in names

    loads: list[Json] = []
    for flow in traffic["flows"]:
        count = 1
        if is_word(flow["from"], "*"):
            count = len(names) if is_word(flow["to"], "nearest") else len(names) - 1
        loads += [traffic | flow] * count
    return loads


def _folded(name: str) -> str:
    """A name as coopsim matches it: without regard to space around it or to letter case."""
    return name.strip().lower()

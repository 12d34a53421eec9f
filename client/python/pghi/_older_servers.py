"""All that the package does only for the sake of older servers. docs/api.md tells them apart."""
from __future__ import annotations

import math
from typing import Any, Sequence

import numpy as np

from ._errors import InvalidArgumentError, TooLargeError
from ._messages import LISTS
from ._requests import Request
from ._worker import Plan, Report, Worker

SECONDS_BETWEEN_PATIENT_PINGS = 11  # A server that reports no bins hangs up on less than 10.
# Options that a report repeats if its server knows them, with the value that changes nothing.
_ECHOED = {"energy": False, "frame_offset": 0, "padded": False, "exponent": 1, "stack": 1,
           "smoothing": 0, "log_offset": 0, "cqt": False}

# For a guess. Its chunks are smaller than the core would make them, since it knows no sizes.
_VALUES_PER_CHUNK = 1 << 18
_VALUES_PER_FRAME = 1024
_VALUES_PER_SAMPLE = 16
_LARGEST_CALL = 6_000_000
_MOST_LINKED_CHANNELS = 8


def check_understood(request: Request, report: Report) -> None:
    """A server passes over fields that it lacks, so its report must show that it knows them."""
    transform, values = request["transform"], request.get("values", {})
    given, shown = {**transform, **values}, {**report["transform"], **report["values"]}
    lacks_one = any(given.get(name, idle) != idle and name not in shown
                    for name, idle in _ECHOED.items())
    if lacks_one and "stretch" not in request or "bins" not in report["transform"] and (
            request.get("config") or transform.get("preemphasis")
            or transform.get("bins", "one-sided") != "one-sided"
            or transform.get("full_scale", 1) not in (0, 1)
            or any(values.get(name) for name in ("mfcc", "lifter", "floor"))
            or any(name in values and values[name].size for name in LISTS)):
        raise InvalidArgumentError("server: it is too old for some of these options, and would "
                                   "pass over them; upgrade pghi-server")
    if "input_length" in request and not report["frames"] and not report["samples"]:
        raise TooLargeError("request: it is too large for one call, and this server cannot take it "
                            "in pieces; upgrade pghi-server, or send less at once", "OUT_OF_RANGE")


def guess_plan(worker: Worker, limits: Any, config: Request, shape: Sequence[int], audio: bool,
               live: bool) -> Plan:
    """For a server without the Plan RPC. It tells the layout when it analyses one sample."""
    probe = {"config": config["config"]} if "config" in config else {}
    probe.update(transform={name: value for name, value in config["transform"].items()
                            if name in ("preset", "convention", "sample_rate", "layout")},
                 outputs={"phase": True}, audio={"samples": np.zeros(1, np.float32)})
    report = worker.unary("Analyze", probe).report
    leading, inner = shape[:-1 if audio else -2], shape[-1 if audio else -2:]
    if len(inner) == 2 and report["transform"]["layout"] == "frames-bins":
        inner = inner[::-1]
    plan: Plan = {"report": report, "channels": math.prod(leading), "chunk_items": 1}
    if not audio:
        plan["rows"] = inner[0]
    report["method"] = {"channels": "independent"} if live and len(leading) > 1 else {}
    if not live:
        nearest = leading[-1] if leading else 1
        usual = audio and not config["analyze"] and nearest <= _MOST_LINKED_CHANNELS
        linked = config["method"].get("channels", "linked" if usual else None) == "linked"
        items = plan["channels"] // (nearest if linked else 1)
        spreads = worker.jobs > 1 and items > 1 and not config["analyze"]
        circular = config["transform"].get("convention", "").startswith("ltfat")
        plan.update(channels=plan["channels"] // items, items=items, input_length=inner[-1],
                    stream=math.prod(shape) > _LARGEST_CALL * (4 if circular else 1),
                    part_items=math.ceil(items / worker.jobs / 2) if spreads else 0)
    values = min(_VALUES_PER_CHUNK, limits.message_bytes // 20, limits.coefficients // 2,
                 limits.samples // 2)
    each = _VALUES_PER_SAMPLE if audio else max(inner[0], _VALUES_PER_FRAME)
    return {**plan, "chunk_length": max(1, values // each // max(1, plan["channels"]))}

#!/usr/bin/env python3
"""Publish scan lines to Swath, as a camera driver would. Needs paho-mqtt 1.6 or 2.

The made-up scene fades from soil on the left to grass on the right, with a
growing share of water. Replace expose() with a call to a real camera.

    swath run --data flights --library examples/library.csv
    python3 examples/python-camera/camera.py
"""

import argparse
import collections
import json
import os
import math
import random
import struct
import sys
from datetime import datetime, timezone

import paho.mqtt.client as mqtt

SAMPLES = 64
WAVELENGTHS = range(420, 900, 20)
SCALE = 10000
WINDOW = 16  # lines that may await their acknowledgement


def expose(water_share):
    """Return one line: every sample of band 0, then of band 1, and so on."""
    values = []
    for nm in WAVELENGTHS:
        soil, grass, water = nm / 2500, 0.05 + 0.45 / (1 + math.exp((715 - nm) / 15)), 0.2 - nm / 5000
        for sample in range(SAMPLES):
            land = soil + (grass - soil) * sample / (SAMPLES - 1)
            values.append(round(SCALE * random.gauss(land + (water - land) * water_share, 0.001)))
    return struct.pack(f"<{len(values)}H", *values)


def frame(header, data):
    text = json.dumps(header).encode()
    return b"SWL1" + struct.pack("<I", len(text)) + text + data


def wait(message):
    message.wait_for_publish(timeout=60)
    if not message.is_published():
        raise TimeoutError("the broker has not answered for a minute")


def fly(args):
    version = [mqtt.CallbackAPIVersion.VERSION2] if hasattr(mqtt, "CallbackAPIVersion") else []
    client = mqtt.Client(*version, client_id=f"camera-{args.sensor}", clean_session=False)
    if "SWATH_USER" in os.environ:
        client.username_pw_set(os.environ["SWATH_USER"], os.environ.get("SWATH_PASSWORD"))
    client.connect(args.host, args.port)
    client.loop_start()

    info = {"wavelengths_nm": list(WAVELENGTHS), "scale": SCALE, "fov_deg": 30}
    wait(client.publish(f"swath/{args.sensor}/info", json.dumps(info), qos=1, retain=True))
    pending = collections.deque()
    for line in range(args.lines):
        header = {
            "flight": args.flight, "line": line, "last": line == args.lines - 1,
            "samples": SAMPLES, "bands": len(WAVELENGTHS), "type": "uint16",
            "time": datetime.now(timezone.utc).isoformat(),
            "nav": {"lat": 47.1 + 1e-5 * line, "lon": 8.5, "agl_m": 120, "heading_deg": 0},
        }
        payload = frame(header, expose(0.5 * line / args.lines))
        pending.append(client.publish(f"swath/{args.sensor}/lines", payload, qos=1))
        while len(pending) >= WINDOW or header["last"] and pending:
            wait(pending.popleft())

    client.disconnect()
    client.loop_stop()
    print(f"{args.sensor}/{args.flight}: {args.lines} lines acknowledged")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Publish a made-up flight to Swath.")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=1883)
    parser.add_argument("--sensor", default="python-camera")
    parser.add_argument("--flight", default=f"{datetime.now(timezone.utc):%Y%m%d-%H%M%S}", help="new for every flight")
    parser.add_argument("--lines", type=int, default=100)
    options = parser.parse_args()
    try:
        fly(options)
    except (OSError, RuntimeError) as error:
        sys.exit(f"{options.host}:{options.port}: {error}")

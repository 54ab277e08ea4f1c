"""Fits the assay file, polling if the service makes a job of it.

Needs: pip install requests
Usage: python3 examples/fit.py [address]
"""
import json
import sys
import time
from pathlib import Path

import requests

address = sys.argv[1] if len(sys.argv) > 1 else "http://localhost:5080"
request = {"formula": "y ~ x", "group": "day", "bootstrap": {"replicates": 5_000_000, "seed": 1}}
data = Path(__file__).with_name("assay.csv").read_bytes()

reply = requests.post(f"{address}/v1/fit", files={"file": data}, data={"request": json.dumps(request)})
if not reply.ok:
    sys.exit(reply.json()["detail"])

fit = reply.json()
if reply.status_code == 202:
    job = fit
    while job["status"] in ("queued", "running"):
        time.sleep(int(reply.headers["Retry-After"]))
        job = requests.get(address + reply.headers["Location"]).json()
    fit = job["result"] or sys.exit(job["error"] or job["status"])

for coefficient, bootstrap in zip(fit["coefficients"], fit["bootstrap"]["coefficients"]):
    print(f"{coefficient['name']}: {coefficient['estimate']:.6f}, bootstrap error {bootstrap['standardError']:.6f}")

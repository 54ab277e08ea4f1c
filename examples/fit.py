"""Fits a DataFrame, and polls if the service makes a job of it.

Needs: pip install pandas requests
Usage: python3 examples/fit.py [address]
"""
import json
import sys
import time
from pathlib import Path

import pandas as pd
import requests

address = sys.argv[1] if len(sys.argv) > 1 else "http://localhost:5080"


def fit(frame, request):
    # As CSV, every digit and every missing value survives.
    file = frame.to_csv(index=False)
    reply = requests.post(f"{address}/v1/fit", files={"file": file}, data={"request": json.dumps(request)})
    if not reply.ok:
        sys.exit(reply.json()["detail"])
    if reply.status_code == 200:
        return reply.json()

    job = reply.json()
    while job["status"] in ("queued", "running"):
        time.sleep(int(reply.headers["Retry-After"]))
        job = requests.get(address + reply.headers["Location"]).json()
    return job["result"] or sys.exit(job["error"] or job["status"])


assay = pd.read_csv(Path(__file__).with_name("assay.csv"))
result = fit(assay, {"formula": "y ~ x", "group": "day", "estimator": {"method": "auto"},
                     "bootstrap": {"replicates": 50_000, "seed": 1}})
print(pd.DataFrame(result["coefficients"]).set_index("name"))
print(pd.DataFrame(result["bootstrap"]["coefficients"]).set_index("name")[["standardError", "lower", "upper"]])

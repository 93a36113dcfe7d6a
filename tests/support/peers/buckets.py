"""An S3 server on loopback: SeaweedFS, whose program WIKINT_SEAWEEDFS names."""

import json
import os
import subprocess
from contextlib import contextmanager, suppress

import boto3
import pytest
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from tests.support.peers.programs import wait_until
from wikint.cluster import free_port

KEY, SECRET = "wikint", "the-buckets-secret"
_PORTS = [f"{part}.port{kind}" for part in ("master", "volume", "filer", "s3") for kind in ("", ".grpc")]


@contextmanager
def bucket(folder):
    """The settings of a site that uses it, and a function that lists its files."""
    program = os.environ.get("WIKINT_SEAWEEDFS") or pytest.skip("WIKINT_SEAWEEDFS doesn't name the program")
    folder.mkdir()
    identity = {"name": KEY, "credentials": [{"accessKey": KEY, "secretKey": SECRET}], "actions": ["Admin"]}
    (folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
    ports = {name: free_port() for name in _PORTS}
    command = [program, "server", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false", "-s3"]
    command += ["-s3.config=s3.json", "-s3.port.iceberg=0", "-master.volumeSizeLimitMB=50", "-volume.max=30"]
    command += [f"-{name}={port}" for name, port in ports.items()]
    url = f"http://127.0.0.1:{ports['s3.port']}"
    client = boto3.Session(KEY, SECRET, region_name="us-east-1").client(
        "s3", endpoint_url=url, config=Config(proxies={}, retries={"total_max_attempts": 1})
    )

    def made():
        with suppress(BotoCoreError, ClientError):
            return client.create_bucket(Bucket="wiki")

    def listed():
        return [each["Key"] for each in client.list_objects_v2(Bucket="wiki").get("Contents", [])]

    settings = {
        "WIKINT_STORAGE_URL": "s3://wiki/site",
        "AWS_ENDPOINT_URL": url,
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "no_proxy": "127.0.0.1",
    }
    with (folder / "log").open("w") as log, subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as server:
        try:
            wait_until(made, "the bucket", 120)
            yield settings, listed
        finally:
            server.kill()

"""The baseline for bids: the least that a database has to do for one, with nothing in front of it."""

import re
import subprocess

from django.db import connection

from auctions.rules.bids import MAX_LAMINATIONS
from tra_portal.runner.postgres import installation

CLIENTS = 4

_TABLES = """
    DROP SCHEMA IF EXISTS bare CASCADE;
    CREATE SCHEMA bare;
    CREATE TABLE bare.participant (id int PRIMARY KEY);
    CREATE TABLE bare.bid (
        id bigserial PRIMARY KEY, participant int NOT NULL, path int NOT NULL, prices bigint[] NOT NULL,
        quantities int[] NOT NULL, exposure bigint NOT NULL, is_standing boolean NOT NULL DEFAULT true
    );
    CREATE UNIQUE INDEX ON bare.bid (participant, path) WHERE is_standing;
    INSERT INTO bare.participant SELECT generate_series(1, {participants});
    INSERT INTO bare.bid (participant, path, prices, quantities, exposure)
        SELECT id, path, {array}, {array}, 100 FROM bare.participant, generate_series(1, {paths}) AS path;
    ANALYZE bare.participant, bare.bid;
"""
_TRANSACTION = """
\\set participant random(1, {participants})
\\set path random(1, {paths})
BEGIN;
SELECT id FROM bare.participant WHERE id = :participant FOR UPDATE;
SELECT sum(exposure) FROM bare.bid WHERE participant = :participant AND is_standing;
UPDATE bare.bid SET is_standing = false WHERE participant = :participant AND path = :path AND is_standing;
INSERT INTO bare.bid (participant, path, prices, quantities, exposure)
    VALUES (:participant, :path, {array}, {array}, 100);
COMMIT;
"""


def bare_bids_a_second(database_url: str, participants: int, paths: int, seconds: int) -> float:
    """Measure with pgbench how many bids a second the database alone can take, on scratch tables."""
    numbers = ",".join(map(str, range(1, MAX_LAMINATIONS + 1)))
    values = {"participants": participants, "paths": paths, "array": f"'{{{numbers}}}'"}
    connection.cursor().execute(_TABLES.format(**values))
    flags = ["--no-vacuum", "--file", "-", "--client", str(CLIENTS), "--jobs", "2", "--time", str(seconds)]
    command = [str(installation() / "bin/pgbench"), *flags, database_url]
    output = subprocess.run(command, input=_TRANSACTION.format(**values), capture_output=True, text=True, check=True)
    connection.cursor().execute("DROP SCHEMA bare CASCADE")
    return float(re.findall(r"tps = ([\d.]+)", output.stdout)[0])

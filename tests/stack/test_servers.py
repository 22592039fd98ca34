"""Which PostgreSQL and Redis are used, and how outside ones are reached."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict
from redis import Redis

from tests.support.portal import eventually, run, running
from tests.support.programs import free_port, listening, needed
from tra_portal.celery import app
from tra_portal.rules.refusals import Refusal
from tra_portal.runner import programs
from tra_portal.runner.data_dir import DataDir
from tra_portal.runner.server_urls import with_password_escaped
from tra_portal.runner.servers import running_servers
from tra_portal.scheduling.beat import SweepScheduler


def test_a_new_market_runs_on_the_machines_own_servers(tmp_path):
    needed("redis-server")
    needed("pg_ctlcluster")  # Debian's, which comes with its server.
    with running_servers(DataDir(tmp_path)) as servers:
        assert "bundled" not in str(servers)
        assert str(servers).startswith("PostgreSQL ")


def test_the_bundled_copies_start_and_their_folder_keeps_its_major_version(tmp_path):
    with running("serve", tmp_path / "data", TRA_SERVERS="bundled") as portal:
        assert portal.get("rounds/")["results"] == []
        assert portal.log.read_text().count("(the bundled copy)") == 2
    with running_servers(DataDir(tmp_path / "data")) as servers, psycopg.connect(servers.urls["DATABASE_URL"]) as again:
        assert again.info.server_version // 10_000 == 18


def test_a_machine_with_no_servers_of_its_own_falls_back(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(programs, "_POSTGRES_FOLDERS", ())
    assert programs.postgres_for(tmp_path / "new").is_bundled
    assert programs.redis_server().is_bundled


@pytest.mark.parametrize(("version", "is_used"), [("14.12", False), ("19beta1", False), ("99.1 (Homebrew)", True)])
def test_only_a_suitable_postgresql_is_preferred(tmp_path, monkeypatch, version, is_used):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        for program in ("postgres", "initdb"):
            (folder / program).write_text(f"#!/bin/sh\necho 'postgres (PostgreSQL) {version}'")
            (folder / program).chmod(0o755)
        monkeypatch.setenv("PATH", name)
        monkeypatch.setattr(programs, "_POSTGRES_FOLDERS", ())
        assert programs.postgres_for(tmp_path / "new").is_bundled is not is_used


def test_a_folder_whose_postgresql_is_gone_is_refused_by_its_version(tmp_path):
    (tmp_path / "PG_VERSION").write_text("98\n")
    with pytest.raises(Refusal, match="made by PostgreSQL 98"):
        programs.postgres_for(tmp_path)


@pytest.mark.parametrize(
    ("mode", "round_robin", "is_refused"),
    [("session", 0, False), ("transaction", 0, True), ("transaction", 1, True), ("statement", 0, True)],
)
def test_a_pooler_is_refused_unless_it_is_in_session_mode(servers, tmp_path, mode, round_robin, is_refused):
    port = free_port()
    name = f"pooled_{mode}_{round_robin}"
    with psycopg.connect(servers.urls["DATABASE_URL"], autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
    host = conninfo_to_dict(servers.urls["DATABASE_URL"])["host"]
    with tempfile.NamedTemporaryFile("w", suffix=".ini") as configuration:
        configuration.write(
            f"[databases]\nmarket = host={host} dbname={name} user=tra\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
            f"pool_mode = {mode}\nserver_round_robin = {round_robin}\nmin_pool_size = 4\n"
        )
        configuration.flush()
        Path(configuration.name).chmod(0o644)
        with listening([needed("pgbouncer"), configuration.name], port, **programs.as_unprivileged_user()):
            url = f"postgresql://tra@127.0.0.1:{port}/market"
            result = run("prepare", DATABASE_URL=url, TRA_DATA_DIR=str(tmp_path))
    assert result.returncode == is_refused, result.stderr
    assert result.stderr.count("\n") == is_refused
    assert ("pool" in result.stderr) is is_refused


def test_celery_checks_the_certificate_of_a_redis_over_tls(tmp_path):
    port = free_port()
    key = tmp_path / "key.pem"
    certificate = tmp_path / "certificate.pem"
    subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    files = ["-keyout", key, "-out", certificate]
    subprocess.run([needed("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", *subject, *files], check=True)
    tls = ["--tls-port", str(port), "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"]

    def connects(url):
        script = "from tra_portal.celery import app; app.connection().ensure_connection(max_retries=0)"
        environment = os.environ | {"REDIS_URL": url, "DJANGO_SETTINGS_MODULE": "tra_portal.settings"}
        return subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True).returncode == 0

    with listening([needed("redis-server"), "--bind", "127.0.0.1", "--port", "0", "--save", "", *tls], port):
        assert not connects(f"rediss://localhost:{port}/0")
        assert connects(f"rediss://localhost:{port}/0?ssl_ca_certs={certificate}")
        assert not connects(f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}")
        assert connects(f"rediss://localhost:{port}/0?ssl_cert_reqs=none")


def test_one_sweep_waits_in_each_queue_and_carries_no_time_of_day(servers, monkeypatch):
    broker = app.connection_for_write(servers.urls["REDIS_URL"].replace("unix://", "redis+socket://"))
    monkeypatch.setattr(app, "connection_for_write", lambda: broker)
    with broker, Redis.from_url(servers.urls["REDIS_URL"]) as redis:
        scheduler = SweepScheduler(app, lazy=True)
        scheduler.tick()
        first = redis.lindex("clearing", 0)
        eventually(lambda: scheduler.tick() is not None and redis.lindex("clearing", 0) != first)
        assert [redis.llen(queue) for queue in ("clearing", "market", "mail")] == [1, 1, 1]
        assert b'"expires": null' in first


@pytest.mark.parametrize(
    ("given", "escaped"),
    [
        ("smtp+tls://me:ab/cd@mail.example:587", "smtp+tls://me:ab%2Fcd@mail.example:587"),
        ("smtp://me@example.com:123/a#?@b@mail.example", "smtp://me@example.com:123%2Fa%23%3F%40b@mail.example"),
        ("redis://:/start@redis:6379/0", "redis://:%2Fstart@redis:6379/0"),
        ("postgresql://tra:50%@db/tra", "postgresql://tra:50%25@db/tra"),
    ],
)
def test_a_password_is_escaped(given, escaped):
    assert with_password_escaped(given) == escaped


@pytest.mark.parametrize(
    "url",
    [
        "smtp+tls://me:ab%2Fcd@mail.example:587",
        "postgresql://tra:secret@db1:5432,db2:5432/tra?target_session_attrs=read-write",
        "postgresql://db:5432/tra?user=me@corp",
        "postgresql://tra:secret@db/tra?application_name=me@corp",
        "postgresql://tra@[::1]:5432/tra",
        "host=db password=a:b@c",
        "unix:///run/redis.sock",
    ],
)
def test_a_sound_url_is_left_alone(url):
    assert with_password_escaped(url) == url


def test_a_mail_password_with_a_slash_works_and_a_wrong_url_is_not_quoted():
    script = "from tra_portal import settings; print(settings.EMAIL_HOST_PASSWORD, settings.EMAIL_HOST)"
    environment = os.environ | {"EMAIL_URL": "smtp+tls://me:hush/hush@mail.example:587"}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment) == b"hush/hush mail.example\n"
    wrong = run("check", EMAIL_URL="smtp+tls://me:hush/hush")
    assert wrong.stderr == "EMAIL_URL is not of the form smtp+tls://user:password@host:587.\n"

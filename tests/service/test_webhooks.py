"""Deliveries go only to a receiver on loopback that the test starts. The guard is tested without any connection."""

import json
import socket
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme
from standardwebhooks import Webhook, WebhookVerificationError

from services.jobs.admission import admit
from services.jobs.record import Record
from services.jobs.settings import Settings
from services.model.errors import InputError
from tests.support.processes import Cluster, eventually, kill
from tests.support.requests import QUICK
from workers import delivery

SECRET = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    """One that the worker's courier trusts, and no other process."""
    made, path = trustme.CA(), tmp_path_factory.mktemp("tls") / "authority.pem"
    made.cert_pem.write_to_path(path)
    return made, path


@pytest.fixture(scope="module")
def hooked(authority):
    with Cluster(
        webhook_allow_private=True, webhook_backoff_seconds=0.05, more={"SSL_CERT_FILE": authority[1]}
    ) as running:
        yield running


@pytest.fixture
def receiver(request, authority):
    """It answers with each of `statuses` in turn, and then keeps to the last. A parameter is its certificate's name."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            server.calls.append((self.path, dict(self.headers), body))
            self.send_response(103)
            self.end_headers()
            self.send_response(server.statuses.pop(0) if len(server.statuses) > 1 else server.statuses[0])
            self.send_header("Location", f"{server.url}/elsewhere")
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.statuses, server.url = [], [204], f"http://127.0.0.1:{server.server_port}"
        if name := getattr(request, "param", None):
            authority[0].issue_cert(name).configure_cert(context := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER))
            server.socket, server.url = context.wrap_socket(server.socket, server_side=True), f"https{server.url[4:]}"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


def settled(cluster, job_id):
    return eventually(lambda: (hook := cluster.job(job_id)["webhook"])["state"] in ("delivered", "failed") and hook)


def test_a_delivery_is_signed_retried_and_never_redirected(hooked, receiver):
    receiver.statuses = [500, 307, 200]
    job_id = hooked.submit({**QUICK, "webhook": {"url": f"{receiver.url}/done?team=a", "secret": SECRET}})
    hook = settled(hooked, job_id)
    assert (hook["state"], hook["secret"]) == ("delivered", None)
    assert [entry["status"] for entry in hook["deliveries"]] == [500, 307, 200]
    assert len({(path, headers["webhook-id"], body) for path, headers, body in receiver.calls}) == 1
    path, headers, body = receiver.calls[-1]
    message = Webhook(SECRET).verify(body, headers)
    assert (path, message["type"], message["data"]["id"]) == ("/done?team=a", "job.succeeded", job_id)
    assert message["data"]["summary"]["objective"] == 12
    with pytest.raises(WebhookVerificationError):
        Webhook(SECRET).verify(body.replace(b"succeeded", b"failed"), headers)


@pytest.mark.parametrize("receiver", ["127.0.0.1"], indirect=True)
def test_a_delivery_over_tls(hooked, receiver):
    assert (
        settled(hooked, hooked.submit({**QUICK, "webhook": {"url": receiver.url, "secret": SECRET}}))["state"]
        == "delivered"
    )
    ((_, headers, body),) = receiver.calls
    assert Webhook(SECRET).verify(body, headers)["type"] == "job.succeeded"


@pytest.mark.parametrize("receiver", ["another.example"], indirect=True)
def test_a_certificate_for_another_name_gets_nothing(hooked, receiver):
    job_id = hooked.submit({**QUICK, "webhook": receiver.url})
    assert "CERTIFICATE_VERIFY_FAILED" in eventually(lambda: hooked.job(job_id)["webhook"]["deliveries"])[0]["error"]
    assert receiver.calls == []
    hooked.http.delete(f"/v1/jobs/{job_id}")


def test_without_a_secret_one_is_made_and_gone_ends_the_tries(hooked, receiver):
    receiver.statuses = [410]
    hook = settled(hooked, hooked.submit({**QUICK, "webhook": receiver.url}))
    ((_, headers, body),) = receiver.calls
    assert hook["state"] == "failed"
    assert Webhook(hook["secret"]).verify(body, headers)["data"]["webhook"] is None


def test_a_delivery_and_a_queued_job_survive_a_restart_of_everything(hooked, receiver):
    earlier = hooked.job(hooked.submit(QUICK), wait=60)
    kill(hooked.workers[0])
    cancelled, queued = (hooked.submit({**QUICK, "webhook": receiver.url}) for _ in range(2))
    assert hooked.http.post(f"/v1/jobs/{cancelled}/cancel").json()["webhook"]["state"] == "pending"
    kill(hooked.api)
    kill(hooked.redis_process)
    hooked.start_redis()
    hooked.start_api()
    hooked.workers[0] = hooked.start_worker()
    assert [settled(hooked, job_id)["state"] for job_id in (cancelled, queued)] == ["delivered"] * 2
    assert sorted(json.loads(body)["type"] for _, _, body in receiver.calls) == ["job.cancelled", "job.succeeded"]
    assert hooked.job(earlier["id"], wait=0) == earlier


@pytest.fixture
def attempted(monkeypatch):
    """The addresses to which a connection would have been opened."""
    addresses = []

    def refuse(address, *_arguments):
        addresses.append(address[0])
        raise ConnectionRefusedError

    monkeypatch.setattr(socket, "create_connection", refuse)
    return addresses


def deliver_to(*answers):
    """Each look-up gets the next of the answers."""
    hook = {"url": "https://hooks.example/x", "secret": SECRET, "show_secret": False}
    fields = {
        "id": "1",
        "kind": "solve",
        "state": "failed",
        "attempt": "1",
        "priority": "0",
        "webhook": json.dumps(hook),
    }
    remaining = iter(answers)

    def resolve(_host, port, **_options):
        return [(0, 0, 0, "", (address, port)) for address in next(remaining)]

    return delivery.deliver(Record(fields), allow_private=False, resolve=resolve)


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "10.1.2.3", "172.16.0.1", "192.168.0.1", "169.254.1.1", "100.64.0.1", "0.0.0.0", "224.0.0.1"),
        *("::1", "::", "fe80::1%eth0", "fd00::1", "fec0::1", "ff02::1", "::ffff:10.0.0.1", "::10.0.0.1"),
        *("64:ff9b::10.0.0.1", "2002:a00:1::"),
    ],
)
def test_a_private_address_is_never_connected_to(attempted, address):
    outcome = deliver_to([address])
    assert (attempted, outcome.final, "SUBLATTICE_WEBHOOK_ALLOW_PRIVATE" in outcome.error) == ([], True, True)


def test_the_connection_goes_to_the_address_that_was_checked(attempted):
    outcome = deliver_to(["10.0.0.1", "93.184.216.34", "2606:2800:220:1::1"], ["127.0.0.1"])
    assert (attempted, outcome.final) == (["93.184.216.34", "2606:2800:220:1::1"], False)


@pytest.mark.parametrize(
    "url",
    ["http://localhost/x", "http://10.0.0.1", "http://[::1]:9/", "ftp://hooks.example", "http://a:b@hooks.example"],
)
def test_a_plainly_bad_target_is_refused_at_once(url):
    with pytest.raises(InputError) as raised:
        admit({**QUICK, "webhook": url}, Settings())
    assert raised.value.field == "webhook.url"

"""Each run is a new process, as each click in GIMP is, with an empty home and a hub of its own."""

import os
import shutil
import socket
import ssl
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import srh.sample
from srh.model import download, store
from srh.model.weights import HEAD, load
from srh_setup.engine.backbone import FILE, HUB, PATH, REVISION, SIZE
from tests.plugin.waiting import wait_for

ASK = """
import sys
from concurrent.futures import ThreadPoolExecutor
from srh import ModelError
from srh.model.store import backbone_weights
try:
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: backbone_weights(lambda done: None), range(4)))
except ModelError as error:
    sys.exit(print(error))
assert all(answer is answers[0] for answer in answers)
print("none" if answers[0] is None else "fetched" if "pooch" in sys.modules else "found")
"""


@pytest.fixture
def cache(hub, tmp_path):
    return tmp_path / "home" / "backbone"


def start():
    return subprocess.Popen([sys.executable, "-c", ASK], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def answer(process):
    printed, noise = process.communicate()
    assert noise == ""
    return printed.strip()


def ask():
    return answer(start())


def damage(path):
    with path.open("r+b") as file:
        file.seek(SIZE - 4)
        file.write(b"oops")


def test_the_tensors_are_the_files(backbone_folder):
    weights = store.read(backbone_folder)
    assert weights["encoder.layer.8.mlp.fc1.weight"].shape == (1536, 384)
    assert {(it.dtype.name, it.flags.aligned, it.flags.writeable) for it in weights.values()} == {
        ("float32", True, False)
    }
    in_order = sorted(weights.values(), key=lambda it: it.ctypes.data)
    assert (backbone_folder / FILE).read_bytes().endswith(b"".join(in_order))
    assert sum(it.size for it in in_order) == 22_056_576


def test_one_download_serves_every_thread_and_process_and_sends_no_token(hub, tmp_path, monkeypatch):
    monkeypatch.setenv("HF_TOKEN", "hf_private")
    assert {answer(process) for process in [start(), start()]} <= {"fetched", "found"}
    assert ask() == "found"
    ((path, headers),) = hub.requests
    assert path == PATH
    assert "hf_private" not in str(headers)
    assert os.listdir(tmp_path) == ["home"]


def test_the_copy_of_version_0_3_0_is_used_where_it_lies(hub, cache, backbone_folder):
    cache.mkdir(parents=True)
    for name in "kept-by-srh", "fetch.lock", "failure.txt":
        (cache / name).touch()
    shutil.copy(backbone_folder / FILE, cache / "model.safetensors")
    assert (ask(), hub.requests) == ("found", [])
    (cache / "declined").touch()
    assert ask() == "none"


@pytest.mark.parametrize(
    ("fault", "cause"), [("refusing", "refused"), ("altering", "altered"), ("cutting", "no connection")]
)
def test_a_failure_says_how_to_place_the_file_by_hand(hub, cache, backbone_folder, fault, cause):
    hub.fault = fault
    with pytest.raises(srh.ModelError, match=cause) as caught:
        store.backbone_weights()
    assert f"download {HUB}{PATH} and put it into {cache}" in str(caught.value)
    assert not [path for path in cache.iterdir() if path.stat().st_size]
    shutil.copy(backbone_folder / FILE, cache)
    assert store.backbone_weights()


def test_a_silent_server_is_given_up_and_the_next_call_tries_again(hub, monkeypatch):
    hub.fault = "silent"
    with monkeypatch.context() as patch:
        patch.setattr(download, "TIMEOUT", 0.1)
        with pytest.raises(srh.ModelError, match="no connection"):
            store.backbone_weights()
    hub.fault = ""
    assert store.backbone_weights()


def test_the_library_stops_without_the_backbone(hub):
    hub.fault, sample = "refusing", srh.sample.render(96, 144)
    with pytest.raises(srh.ModelError):
        srh.remove_shadow(sample.photo, sample.selection)
    with pytest.raises(srh.ModelError):
        srh.harmonize(sample.photo, sample.removal)


def test_a_killed_download_is_never_used_and_is_cleared_away(hub, cache):
    hub.fault = "stalling"
    with start() as process:
        wait_for(lambda: any(path.stat().st_size for path in cache.glob("*")), "half a download")
        process.kill()
    hub.fault = ""
    assert ask() == "fetched"
    assert [path.name for path in cache.iterdir() if path.stat().st_size] == [FILE]


@pytest.mark.parametrize("spoil", [damage, lambda path: os.truncate(path, 1000), lambda path: os.truncate(path, 0)])
def test_a_damaged_copy_is_fetched_again(hub, cache, backbone_folder, spoil):
    cache.mkdir(parents=True)
    shutil.copy(backbone_folder / FILE, cache)
    spoil(cache / FILE)
    assert store.backbone_weights()
    assert len(hub.requests) == 1


def test_a_copy_in_the_hubs_cache_serves_offline_if_it_is_sound(hub, cache, tmp_path, backbone_folder, monkeypatch):
    cached = tmp_path / "hf" / "hub" / "models--facebook--dinov2-small" / "snapshots" / REVISION
    shutil.copytree(backbone_folder, cached)
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    assert ask() == "fetched"
    shutil.rmtree(cache)
    damage(cached / FILE)
    assert "HF_HUB_OFFLINE" in ask()
    assert not hub.requests


def test_a_chosen_folder_is_only_read(hub, tmp_path, backbone_folder, monkeypatch):
    folder = tmp_path / "modèles"
    monkeypatch.setenv("SRH_BACKBONE", str(folder))
    repair = f"missing or damaged. Download {HUB}{PATH} and put it into {folder}."
    assert ask().endswith(repair)
    folder.mkdir()
    shutil.copy(backbone_folder / FILE, folder)
    assert ask() == "found"
    os.truncate(folder / FILE, SIZE // 2)
    assert ask().endswith(repair)
    assert (hub.requests, os.listdir(tmp_path), os.listdir(folder)) == ([], ["modèles"], [FILE])


@pytest.mark.parametrize("size", [0, 3, 10**6])
def test_a_truncated_head_names_the_repair(tmp_path, size):
    (tmp_path / "head.npz").write_bytes(HEAD.read_bytes()[:size])
    with pytest.raises(srh.ModelError, match=r"head\.npz is missing or damaged, so install SRH again"):
        load(tmp_path / "head.npz")


def test_only_the_users_choice_goes_without_it(hub, tmp_path, monkeypatch):
    assert store.uses_backbone()
    monkeypatch.setenv("SRH_BACKBONE", "none")
    assert (store.uses_backbone(), store.backbone_weights()) == (False, None)
    assert (hub.requests, os.listdir(tmp_path)) == ([], [])


def test_a_home_that_cannot_be_written_costs_no_download(hub, tmp_path):
    (tmp_path / "home").write_text("a file")
    with pytest.raises(srh.ModelError, match="could not get"):
        store.backbone_weights()
    assert not hub.requests


def test_the_download_goes_through_a_socks_proxy(hub, monkeypatch):
    def relay_one_request():
        client = proxy.accept()[0]
        with client, socket.create_connection(hub.server_address) as server:
            client.recv(3)
            client.sendall(b"\5\0")  # version 5, no password
            client.sendall(b"\5\0" + client.recv(10)[2:])  # connected
            server.sendall(client.recv(2**16))
            while chunk := server.recv(2**20):
                client.sendall(chunk)

    for name in "no_proxy", "NO_PROXY":
        monkeypatch.delenv(name, raising=False)
    with socket.create_server(("127.0.0.1", 0)) as proxy, ThreadPoolExecutor(1) as pool:
        proxy.settimeout(30)
        monkeypatch.setenv("all_proxy", f"socks5://127.0.0.1:{proxy.getsockname()[1]}")
        relayed = pool.submit(relay_one_request)
        assert store.backbone_weights()
        relayed.result()


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificates")
def test_a_company_certificate_counts_once_it_is_named(hub, tmp_path, monkeypatch):
    """Like many, this authority states no key usage, for which Python 3.13's default context refuses it."""

    def certify(name, *options):
        command = ["openssl", "req", "-x509", "-nodes", "-newkey", "rsa:2048", "-subj", f"/CN={name}"]
        files = ["-keyout", f"{name}.key", "-out", f"{name}.pem"]
        subprocess.run([*command, *files, *options], cwd=tmp_path, check=True, capture_output=True)

    certify("company")
    certify("hub", "-CA", "company.pem", "-CAkey", "company.key", "-addext", "subjectAltName=IP:127.0.0.1")
    hub.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    hub.tls.load_cert_chain(tmp_path / "hub.pem", tmp_path / "hub.key")
    monkeypatch.setenv("HF_ENDPOINT", hub.address.replace("http", "https"))
    with pytest.raises(srh.ModelError, match="firewall or proxy"):
        store.backbone_weights()
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "company.pem"))
    assert store.backbone_weights()

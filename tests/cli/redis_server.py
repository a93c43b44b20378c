"""Real Redis servers and Sentinels on loopback. Each ends with its test."""
import socket
import subprocess
import tempfile

from harness import wait_for


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Redis:
    def __init__(self, case, *lines, port=None, program="redis-server"):
        self.port = port or free_port()
        self.url = f"redis://127.0.0.1:{self.port}"
        folder = tempfile.mkdtemp(dir=case.folder)
        with open(f"{folder}/redis.conf", "w") as config:
            config.write("\n".join([f"port {self.port}", "bind 127.0.0.1", *lines]))
        self.process = subprocess.Popen([program, config.name], cwd=folder,
                                        stdout=subprocess.DEVNULL)
        case.addCleanup(self.kill)
        wait_for(lambda: self.ask("PING"), "Redis to start")

    def ask(self, *words):
        command = ["redis-cli", "-p", str(self.port), *words]
        return subprocess.run(command, capture_output=True, text=True).stdout.strip()

    def kill(self):
        self.process.kill()
        self.process.wait()

"""txgate as other projects get it: installed, as a .deb, and through FetchContent."""
import os
import re
import shutil
import subprocess
from pathlib import Path

from harness import BUILD, ROOT, Case

HERE = Path(__file__).resolve().parent


class Package(Case):
    def run_ok(self, *command, **options):
        done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True,
                              stderr=subprocess.STDOUT, **{"cwd": self.folder, **options})
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout

    def install(self):
        self.run_ok("cmake", "--install", BUILD, "--prefix", self.folder / "prefix")
        return self.folder / "prefix"

    def assert_consumer_decides(self, option):
        shutil.copytree(HERE / "consumer", self.folder / "consumer")
        self.run_ok("cmake", "-S", "consumer", "-B", "out", "-G", "Ninja", option)
        self.run_ok("cmake", "--build", "out", "-j", os.cpu_count())
        self.assertEqual(self.run_ok(self.folder / "out" / "consumer"), "admitted\n")

    def test_the_library_exports_the_pinned_functions_and_nothing_else(self):
        library = BUILD / "lib" / "libtxgate.so"
        pins = (HERE.parent / "plugin" / "abi_layout.c").read_text()
        pinned = re.findall(r"(txgate_\w+)\(", pins)
        exported = self.run_ok("nm", "-D", "--defined-only", "--format=just-symbols", library)
        self.assertEqual(sorted(exported.split()), sorted(pinned))
        dynamic = self.run_ok("readelf", "-d", library)
        self.assertIn("[libtxgate.so.1]", dynamic)
        self.assertNotRegex(dynamic, "leveldb|boost|archive|secp256k1")

    def test_find_package(self):
        self.assert_consumer_decides(f"-DCMAKE_PREFIX_PATH={self.install()}")

    def test_fetch_content(self):
        origin = self.folder / "origin"
        for name in ["cmake", "include", "plugin", "src"]:
            shutil.copytree(ROOT / name, origin / name)
        shutil.copy(ROOT / "CMakeLists.txt", origin)
        self.run_ok("git", "init", "-b", "main", origin)
        self.run_ok("git", "add", ".", cwd=origin)
        self.run_ok("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit",
                    "--no-gpg-sign", "-m", "Copy the working tree", cwd=origin)
        self.assert_consumer_decides(f"-DTXGATE_GIT_URL=file://{origin}")

    def test_pkg_config(self):
        folder = next(self.install().rglob("txgate.pc")).parent
        env = {**os.environ, "PKG_CONFIG_PATH": str(folder), "LD_LIBRARY_PATH": str(folder.parent)}
        flags = self.run_ok("pkg-config", "--cflags", "--libs", "txgate", env=env).split()
        self.run_ok("c++", "-std=c++17", HERE / "consumer" / "main.cpp", *flags, "-o", "host")
        self.assertEqual(self.run_ok("./host", env=env), "admitted\n")

    def test_the_deb_replays_a_dump_and_completes_commands(self):
        self.run_ok("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        deb, = self.folder.glob("txgate_*.deb")
        self.assertIn("libsnappy", self.run_ok("dpkg-deb", "--field", deb, "Depends"))
        self.run_ok("dpkg-deb", "--extract", deb, "root")
        self.assertTrue((self.folder / "root/usr/lib/systemd/system/txgate.service").exists())
        self.assertIn("by quota", self.run_ok("root/usr/bin/txgate", "replay",
                                              "root/usr/share/doc/txgate/examples/spam.csv.gz"))
        completed = self.run_ok("bash", "-c", """
            source root/usr/share/bash-completion/completions/txgate
            COMP_WORDS=(txgate quota ex) COMP_CWORD=2
            _txgate root/usr/bin/txgate ex
            echo "${COMPREPLY[@]}" """)
        self.assertEqual(completed, "export\n")

# SPDX-License-Identifier: GPL-3.0-or-later
"""The scripts in tools/, on a checkout with one small source file and a mock package manager."""

import os
import re
import shutil
import subprocess
import sys

import pytest

UTILITIES = ["bash", "env", "dirname", "readlink", "mkdir", "rm", "cat", "touch", "find", "flock"]


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


@pytest.fixture
def tiny(checkout, tmp_path):
    root = tmp_path / "a checkout"
    shutil.copytree(checkout / "tools", root / "tools")
    (root / "tools/support/packages.txt").write_text("")
    (root / "pyproject.toml").write_text("[project]\ndependencies = []\n[dependency-groups]\n")
    (root / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.18)\nproject(tiny CXX)\n"
        "add_compile_options(-Wall)\nadd_library(tiny tiny.cc)\n"
    )
    (root / "tiny.cc").write_text("int one() { return 1; }\n")
    (root / "apps").mkdir()
    (root / "apps/lora-dts").write_text(
        "import sys\nprint(sys.argv[1:], sys.stdin.read())\nsys.exit(3)\n"
    )
    return root


def start(root, tool, *args, **variables):
    environment = {**os.environ, "LORA_DTS_VENV": sys.prefix, **variables}
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen([root / "tools" / tool, *args], env=environment, text=True, **pipes)


def finish(process):
    output, errors = process.communicate("samples")
    return process.returncode, output, errors


def test_runs_at_once_share_one_build_and_a_moved_checkout_builds_again(tiny):
    results = [finish(run) for run in [start(tiny, "run", "rx", "a b") for _ in range(3)]]
    assert [result[:2] for result in results] == [(3, "['rx', 'a b'] samples\n")] * 3
    assert sum(errors.count("Building CXX") for *_, errors in results) == 1
    assert finish(start(tiny, "run")) == (3, "[] samples\n", "")

    moved = tiny.rename(tiny.with_name("moved"))
    assert finish(start(moved, "run"))[0] == 3
    (moved / "tiny.cc").write_text("not C++\n")
    status, output, errors = finish(start(moved, "run"))
    assert (status, output) == (1, "")
    assert "tiny.cc:1" in errors and "the build failed" in errors


def test_a_warning_stops_the_tests_but_not_a_run(tiny):
    (tiny / "tiny.cc").write_text("void f() { int unused; }\n")
    assert finish(start(tiny, "run"))[0] == 3
    status, _, errors = finish(start(tiny, "test", "--version"))
    assert status == 1 and "unused" in errors and "treated as errors" in errors

    (tiny / "tiny.cc").write_text("void f() {}\n")
    assert finish(start(tiny, "run"))[0] == 3
    status, _, errors = finish(start(tiny, "test", "--version"))
    assert status == 0 and "Building" not in errors


@pytest.fixture
def bare_path(tiny, tmp_path):
    """A PATH with no package manager, and a list of packages of which one is missing."""
    folder = tmp_path / "bin"
    folder.mkdir()
    for name in UTILITIES:
        (folder / name).symlink_to(shutil.which(name))
    (tiny / "tools/support/packages.txt").write_text(
        "run  present  has_command bash\nrun  absent  has_command absent\ntest  later  false\n"
    )
    return folder


def test_another_system_gets_a_list_of_what_is_missing(tiny, bare_path):
    status, output, errors = finish(start(tiny, "run", PATH=str(bare_path)))
    assert (status, output) == (1, "")
    assert errors.endswith("again: absent\n")


def test_debian_is_told_what_is_installed_and_only_a_user_needs_sudo(tiny, bare_path, tmp_path):
    calls = tmp_path / "calls"
    script(bare_path / "dpkg-query", '[ "$4" = present ] && echo installed || echo not-installed')
    script(bare_path / "apt-get", f'echo "apt-get $*" >>{calls}; exit 100')
    script(bare_path / "sudo", f'echo sudo >>{calls}; exec "$@"')
    status, output, errors = finish(start(tiny, "run", PATH=str(bare_path)))
    assert (status, output) == (1, "")
    assert "apt-get: absent\n" in errors and "could not install absent" in errors
    assert calls.read_text().endswith("--no-install-recommends absent\n")
    assert ("sudo" in calls.read_text()) == (os.geteuid() != 0)


@pytest.mark.parametrize(
    ("words", "installed"),
    [
        ("rx --device driver=rtlsdr --satellite norbi", "dongle"),
        ("rx --device=RTLSDR,serial=1", "dongle"),
        ("station my.yaml", "dongle"),
        ("companion rtlsdr_receiver", "dongle"),
        ("tx --device type=b200", "usrp"),
        ("rx rtlsdr.cu8", None),
        ("rx --device rtl_tcp=rtlsdr.local", None),
    ],
)
def test_naming_a_radio_installs_its_driver(tiny, bare_path, monkeypatch, words, installed):
    monkeypatch.chdir(tiny)
    (tiny / "my.yaml").write_text("radio:\n  # device: uhd\n  device: 'driver=rtlsdr'\n")
    (tiny / "tools/support/packages.txt").write_text(
        "radio-rtlsdr  dongle  false\nradio-uhd  usrp  false\n"
    )
    (bare_path / "sed").symlink_to(shutil.which("sed"))
    errors = finish(start(tiny, "run", *words.split(), PATH=str(bare_path)))[2]
    assert re.findall(r"again: (\w+)", errors) == ([installed] if installed else [])
    assert "configuring" in errors  # It goes on: the user may have built a driver.

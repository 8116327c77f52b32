"""`soildaq weigh` in a terminal, with a person who scans tins and answers questions."""

import os
import subprocess

from tests.support import needs
from tests.support.commands import SOILDAQ, run, run_json
from tests.support.waiting import wait_for


def test_terminal_takes_scanned_numbers(station):
    bench = station.bench
    test = bench.sheet("water-content")
    station.tin("A7")
    command = [*SOILDAQ, "weigh", "--test", test, "--lab", bench.path]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as weigh:
        weigh.stdin.write("a7\n")
        weigh.stdin.flush()
        wait_for(lambda: station.status()["waiting"])
        station.put(50)
        assert weigh.communicate()[0].startswith("50 g: Tin A7")
    assert [tin["tin"] for tin in run_json("oven", "--lab", bench.path)["oven"]] == ["A7"]


@needs.POSIX.mark
def test_terminal_hears_what_is_typed_while_it_waits(station):
    bench = station.bench
    test = bench.sheet("sieve", head={"sieving": "dry", "total_dry_g": 500})
    other = station.wet_tin()
    keys, terminal = os.openpty()
    command = [*SOILDAQ, "weigh", "--box", "next", "--test", test, "--lab", bench.path]
    with subprocess.Popen(command, stdin=terminal) as weigh, os.fdopen(keys, "wb", 0) as keyboard:
        wait_for(lambda: station.status()["waiting"])
        keyboard.write(b"0\n")
        wait_for(lambda: (station.status()["target"] or {}).get("row") == 2)
        keyboard.write(b"7\n")  # a tin of another sheet: what is put on next is not the sieve's
        wait_for(lambda: not station.status()["waiting"])
        keyboard.write(b"\n")
        assert weigh.wait() == 0
    os.close(terminal)
    assert (station.box(test, 1, "retained_g"), station.box(other, 1, "tin_wet_g")) == (0, 50)


def test_command_says_how_to_answer_and_takes_the_answer(station):
    bench = station.bench
    test = bench.sheet("water-content")
    command = [*SOILDAQ, "weigh", "7", "--test", test, "--lab", bench.path]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as weigh:
        wait_for(lambda: station.status()["waiting"])
        station.put(50)
        _, said = weigh.communicate()
    assert weigh.returncode == 1
    assert "It is the WET mass" in said
    assert "soildaq weigh --answer" in said
    stored = run("weigh", "--answer", "wet", "--lab", bench.path).stdout
    assert stored.startswith("50 g: Tin 7, WET")
    assert list(station.oven()) == ["7"]


@needs.POSIX.mark
def test_person_at_a_terminal_answers_with_a_word(station):
    bench = station.bench
    keys, terminal = os.openpty()
    command = [*SOILDAQ, "weigh", "--empty", "7", "--lab", bench.path]
    with subprocess.Popen(command, stdin=terminal) as weigh, os.fdopen(keys, "wb", 0) as keyboard:
        wait_for(lambda: station.status()["waiting"])
        station.put(75)
        station.put(0)
        keyboard.write(b"again\n")
        wait_for(lambda: station.status()["waiting"])
        station.put(20)
        assert weigh.wait() == 0
    os.close(terminal)
    assert station.tares() == {"7": 20}


def test_new_process_knows_the_sheet_of_a_consolidation_specimen(bench):
    def printed(*words):
        return subprocess.run([*SOILDAQ, *words], text=True, capture_output=True, check=True).stdout

    bench.start(ring="R1")
    assert "R1" in printed("tin", "list", "--lab", bench.path)
    assert "ring_g" in printed("sheet", "boxes", "consolidation")

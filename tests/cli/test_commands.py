import json
from pathlib import Path

import pytest

import lpsolve_ip
from lpsolve_ip.cli.app import COMMANDS
from lpsolve_ip.methods.registry import available


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_each_help_has_examples(ipsolve, command):
    run = ipsolve(*command.split(), "--help")
    assert run.code == 0
    assert "Examples:" in run.out


def test_no_arguments_show_the_help_and_fail(ipsolve):
    run = ipsolve()
    assert run.code == 2
    assert "--time-limit" in run.err


def test_a_misspelt_command_is_not_taken_for_a_model(ipsolve):
    assert 'did you mean "ipsolve convert"' in ipsolve("convret", "diet.mps", "diet.lp").err


def test_the_version_is_the_packages(ipsolve):
    assert ipsolve("--version").out == f"ipsolve {lpsolve_ip.__version__}\n"


@pytest.mark.parametrize(
    ("typed", "offer"),
    [
        ("conv", "plain,convert"),
        ("die", "file,die"),
        ("--no-v", "plain,--no-vertex"),
        ("diet.mps --ran", "plain,--ranging"),
        ("diet.mps --method todd", "plain,todd-ye"),
    ],
)
def test_the_shell_is_offered_completions(ipsolve, monkeypatch, typed, offer):
    monkeypatch.setenv("_IPSOLVE_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", f"ipsolve {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert ipsolve().out.split() == [offer]


def test_methods_lists_every_method_and_parameter(ipsolve):
    text, entries = ipsolve("methods").out, json.loads(ipsolve("methods", "--json").out)
    assert [entry["name"] for entry in entries] == list(available())
    for name, method in available().items():
        assert name in text.splitlines()
        assert all(f"--param   {parameter.name}: " in text for parameter in method.parameters)


def test_methods_describes_only_those_named(ipsolve):
    assert len(json.loads(ipsolve("methods", "todd-ye", "--json").out)) == 1
    assert ipsolve("methods", "none").code == 2


def test_a_converted_model_has_the_same_optimum(ipsolve):
    assert ipsolve("convert", "production.lp", "p.mps").code == 0
    Path("again").write_text(ipsolve("convert", "p.mps", "-", "--to", "lp").out)
    assert ipsolve("again", "--json").document["objective"] == pytest.approx(9931.25)


def test_convert_does_not_overwrite_its_input(ipsolve):
    before = Path("diet.mps").read_text()
    assert ipsolve("convert", "diet.mps", "./diet.mps").code == 2
    assert Path("diet.mps").read_text() == before


def test_traces_of_both_kinds_are_drawn_together(ipsolve):
    assert ipsolve("diet.mps", "--trace", "first.jsonl", "--plot", "own.pdf").code == 0
    assert Path("own.pdf").read_bytes().startswith(b"%PDF")
    ipsolve("diet.mps", "--method", "todd-ye", "--trace", "second.csv")
    assert ipsolve("plot", "first.jsonl", "second.csv", "-o", "both.svg").code == 0
    assert all(f"<!-- {label} -->" in Path("both.svg").read_text() for label in ("first", "second"))


def test_a_plot_from_standard_input_needs_a_name(ipsolve):
    assert "choose one with -o" in ipsolve("plot", "-").err


def test_plot_refuses_a_file_that_is_not_a_trace(ipsolve):
    run = ipsolve("plot", "diet.mps")
    assert run.code == 2
    assert "diet.mps:1: this is not a trace" in run.err
    assert not Path("diet.png").exists()

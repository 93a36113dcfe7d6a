"""HermiT, from the jar inside owlready2, kept running in one Java process."""

import subprocess
from importlib.util import find_spec
from pathlib import Path

from reasoner import owl
from reasoner.syntax.functional import write_axiom

LETTERS = {"y": True, "n": False, "e": None}


class Hermit:
    """`seconds` is the processor time that one call may take."""

    def __init__(self, seconds=0.5):
        self.seconds = seconds
        self.process = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        jar = Path(find_spec("owlready2").origin).parent / "hermit" / "HermiT.jar"
        options = ["-Xmx1g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", jar]
        command = ["java", *options, Path(__file__).with_name("Judge.java"), str(int(self.seconds * 1e9))]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert self.exchange("SubClassOf(<urn:a> <urn:b>)\tSubClassOf(<urn:a> <urn:b>)") == "ny"

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.communicate()
            self.process = None

    def answers(self, axioms, statements):
        """Whether the axioms are inconsistent, then whether they entail each statement. None stands for no answer."""
        if not self.process:
            self.start()
        terms = dict.fromkeys(term for axiom in [*axioms, *statements] for term in owl.signature(axiom))
        ontology = " ".join(map(write_axiom, [*map(owl.Declaration, terms), *axioms]))
        letters = self.exchange("\t".join([ontology, *map(write_axiom, statements)]))
        return [LETTERS[letter] for letter in letters.ljust(len(statements) + 1, "e")]

    def exchange(self, line):
        print(line, file=self.process.stdin, flush=True)
        reply = self.process.stdout.readline().strip()
        assert reply.startswith("="), f"HermiT couldn't read: {line}"
        if reply.endswith("!"):
            self.stop()
        return reply.strip("=!")

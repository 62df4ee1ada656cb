"""What the command line writes, read by the tools that it is written for."""

import csv
import json
import subprocess
import tempfile
import tomllib
import unittest
from pathlib import Path

import jsonschema
import pedpy

ROOT = Path(__file__).resolve().parents[4]


def lockstride(*arguments):
    command = [ROOT / "target/release/lockstride", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


class Formats(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_pedpy_finds_the_positions_and_the_speed_of_a_run(self):
        scene, text, table = (self.folder / name for name in ("a.toml", "a.txt", "a.csv"))
        scene.write_text(
            "spawn = [{ at = [0, 0], goal = [9, 0], speed = 1.5, on_arrival = 'leave' },"
            " { at = [0, 20], goal = [-30, 20], speed = 1.5, tick = 10 }]"
        )
        for path in (text, table):
            lockstride("run", scene, "--ticks", "301", "--every", "4", "--trajectory", path)
        loaded = pedpy.load_trajectory(trajectory_file=text)
        self.assertEqual(loaded.frame_rate, 7.5)
        rows = csv.DictReader(table.read_text().splitlines())
        self.assertEqual(
            [(row.id, row.frame * 4, row.x, row.y) for row in loaded.data.itertuples()],
            [
                (int(row["id"]), int(row["tick"]), float(row["x"]), float(row["y"]))
                for row in rows
                if int(row["tick"]) % 4 == 0
            ],
        )
        speeds = pedpy.compute_individual_speed(traj_data=loaded, frame_step=2)
        self.assertAlmostEqual(speeds.speed.median(), 1.5, delta=0.01)

    def test_the_schema_takes_the_built_in_scenes_and_no_slips(self):
        schema = json.loads(lockstride("schema"))
        jsonschema.Draft7Validator.check_schema(schema)
        validator = jsonschema.Draft7Validator(schema)
        for scene in json.loads(lockstride("scenes", "--json")):
            path = lockstride("new", scene["name"], self.folder / scene["name"]).strip()
            validator.validate(tomllib.loads(Path(path).read_text()))
        for slip in (
            "sed = 1",
            "profile.a.model = 'orka'",
            "zone.a.rect = [1, 2, 3]",
            "event = [{ tick = 1, move = { agents = 1 } }]",
            "situation.a.rule = [{ wiat = true }]",
        ):
            self.assertFalse(validator.is_valid(tomllib.loads(slip)), slip)

    def test_the_schema_has_every_key_of_the_top_level(self):
        scene = self.folder / "a.toml"
        scene.write_text("nothing_like_a_key = 1")
        with self.assertRaises(subprocess.CalledProcessError) as refusal:
            lockstride("check", scene, "--json")
        self.assertEqual(refusal.exception.returncode, 2)
        cause = json.loads(refusal.exception.stdout)["errors"][0]["cause"]
        self.assertCountEqual(
            cause.split("one of: ")[1].split(", "), json.loads(lockstride("schema"))["properties"]
        )

//! The program as a user runs it.

use std::fs;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

const PROGRAM: &str = env!("CARGO_BIN_EXE_lockstride");

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        command
    }

    /// Standard output and standard error.
    #[track_caller]
    fn run(&self, line: &str, status: i32) -> (String, String) {
        let output = self.command(line).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{line}\n{out}{err}");
        (out, err)
    }

    #[track_caller]
    fn json(&self, line: &str, status: i32) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"), status).0).unwrap()
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }
}

/// The program with arguments, as one argument.
fn nested(arguments: &str) -> String {
    format!("\"'{}' {arguments}\"", PROGRAM.replace('\\', "/"))
}

#[test]
fn the_demonstration_records_replays_and_leaves_nothing_behind() {
    let folder = Folder::new();
    assert!(folder.run("run --ticks 40", 0).0.contains("the hashes agree at every tick"));
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 0);
}

#[test]
fn a_copied_scene_runs_alike_and_its_log_verifies_without_it() {
    let folder = Folder::new();
    assert!(folder.run("scenes", 0).0.contains("warren"));
    folder.run("new warren mine", 0);
    assert!(folder.run("new warren mine", 2).1.contains("exists already"));
    let result = folder.json(
        "run mine/scene.toml --ticks 60 --record a.log --hashes a.txt --picture a.png --check",
        0,
    );
    folder.run("run warren --ticks 60 --hashes b.txt --threads 2 --simd scalar", 0);
    assert_eq!(folder.read("a.txt"), folder.read("b.txt"));
    assert_eq!(
        folder.read("a.txt").lines().last().unwrap(),
        format!("60 {}", result["hash"].as_str().unwrap())
    );
    assert_ne!(folder.json("run warren --ticks 60 --seed 2", 0)["hash"], result["hash"]);
    assert!(tiny_skia::Pixmap::load_png(folder.path("a.png")).unwrap().width() >= 1000);

    fs::remove_dir_all(folder.path("mine")).unwrap();
    folder.run("verify a.log", 0);
    let mut bytes = fs::read(folder.path("a.log")).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(folder.path("b.log"), bytes).unwrap();
    let (out, err) = folder.run("verify a.log b.log", 2);
    assert!(out.contains("a.log: ok") && err.contains("b.log: the log is damaged at byte"));
}

#[test]
fn a_trajectory_has_the_first_every_nth_and_the_last_tick_and_those_who_leave() {
    let folder = Folder::new();
    let scene = "[[spawn]]\nat = [500000, -9000.5]\ngoal = [500001, -9000.5]\non_arrival = 'leave'\n[[spawn]]\nat = [500000, -8990]\ngoal = [500002, -8990]";
    fs::write(folder.path("scene.toml"), scene).unwrap();
    let result = folder.json("run scene.toml --trajectory t.csv --every 20", 0);
    assert_eq!([&result["ticks"], &result["agents"], &result["arrived"]], [33, 2, 2]);
    let text = folder.read("t.csv");
    assert!(text.starts_with(
        "tick,id,x,y,radius,state,panic,action,group,floor,z\n0,0,500000.0000,-9000.5000,0.2500,moving,0.00,,,ground,0.0000\n"
    ));
    let rows: Vec<_> = text
        .lines()
        .skip(2)
        .map(|row| row.split(',').collect::<Vec<_>>())
        .map(|cells| [cells[0], cells[1], cells[5]])
        .collect();
    assert_eq!(
        rows,
        [["0", "1", "moving"], ["11", "0", "left"], ["20", "1", "moving"], ["33", "1", "arrived"]]
    );
}

#[test]
fn bad_input_exits_with_two_and_spoils_no_file() {
    let folder = Folder::new();
    fs::write(folder.path("bad.toml"), "seed = 1\ntick_rate = 500").unwrap();
    fs::write(folder.path("good.toml"), "seed = 1").unwrap();
    for (line, expected) in [
        ("run absent.toml", "absent.toml: cannot be read"),
        ("run plazza", "did you mean `plaza`?"),
        (
            "run bad.toml --hashes good.toml",
            "bad.toml:2: tick_rate is 500, but must be from 10 to 120",
        ),
        ("run good.toml --trajectory ./good.toml", "is an input"),
        ("run ring --record x --hashes x", "two outputs"),
        ("run ring --hashes good.toml --picture absent/a.png", "cannot write absent/a.png"),
        ("info good.toml", "not a Lockstride log"),
    ] {
        let (out, err) = folder.run(line, 2);
        assert!(out.is_empty() && err.contains(expected), "{line}: {err}");
    }
    assert_eq!(
        (&*folder.read("good.toml"), fs::read_dir(folder.0.path()).unwrap().count()),
        ("seed = 1", 2)
    );
}

#[test]
fn an_injected_fault_is_found_from_two_logs_and_against_another_build() {
    let folder = Folder::new();
    folder.run("run ring --ticks 400 --record a.log", 0);
    folder.run("run ring --ticks 350 --record b.log --inject-fault 123:17", 0);
    let core = |found: Value| {
        json!([found["diverged"], found["tick"], found["cause"], found["agent"], found["fields"]])
    };
    let found = folder.json("bisect a.log b.log", 1);
    assert_eq!((&found["wrong"], &found["keyframe"]["tick"]), (&json!(["b.log"]), &json!(300)));
    assert_eq!(core(found), json!([true, 123, "state", 17, ["position"]]));
    assert_eq!(core(folder.json("bisect a.log a.log", 0)), json!([false, null, null, null, []]));
    assert!(
        folder.run("verify b.log", 1).0.contains("DIVERGED at tick 123, in position of agent 17")
    );

    folder.run(&format!("bisect b.log --against {}", nested("--simd scalar")), 0);
    let found =
        folder.json(&format!("bisect a.log --against {}", nested("--inject-fault 200:5")), 1);
    assert!(
        found["phase"] == "digest"
            && found["differences"][0]["values"][0] != found["differences"][0]["values"][1]
    );
    assert_eq!(core(found), json!([true, 200, "state", 5, ["position"]]));
    assert!(folder.run("bisect a.log --against ./absent", 2).1.contains("could not be started"));
}

#[test]
fn a_part_of_a_log_replays_and_dumps_as_it_was_run() {
    let folder = Folder::new();
    folder.run(
        "run siege --ticks 500 --record a.log --hashes all.txt --trajectory t.csv --every 330",
        0,
    );
    folder.run("replay a.log --from 320 --to 340 --hashes part.txt --record part.log", 0);
    assert!(folder.read("all.txt").lines().skip(320).take(21).eq(folder.read("part.txt").lines()));
    let info = folder.json("info part.log", 0);
    assert_eq!([&info["first_tick"], &info["last_tick"]], [320, 340]);
    let agent = &folder.json("dump part.log --tick 330", 0)["agents"][40];
    assert!(folder.read("t.csv").contains(&format!(
        "\n330,40,{:.4},{:.4},",
        agent["x"].as_f64().unwrap(),
        agent["y"].as_f64().unwrap()
    )));
    assert!(folder.run("dump part.log --tick 5", 2).1.contains("no tick 5"));
}

#[test]
fn a_log_shrinks_while_a_users_test_fails() {
    let folder = Folder::new();
    folder.run("run ring --ticks 100 --record a.log", 0);
    // The test fails, as a replay with this fault does, while agent 7 is there at tick 20.
    let result = folder.json(
        &format!("minimize a.log -o small.log --test {}", nested("verify --inject-fault 20:7 {}")),
        0,
    );
    assert_eq!([&result["ticks"], &result["agents"]], [20, 1]);
    assert!(folder.run("minimize a.log -o small.log", 2).1.contains("does not fail"));
    folder.run("verify small.log", 0);
}

#[test]
fn a_recorder_that_is_killed_leaves_a_log_that_verifies() {
    let folder = Folder::new();
    let mut child = folder
        .command("run siege --set event.6.tick=99999999 --ticks 99999999 --record a.log")
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while fs::metadata(folder.path("a.log")).map_or(0, |found| found.len()) < 60_000 {
        assert!(child.try_wait().unwrap().is_none());
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(folder.run("verify a.log", 0).0.contains("cut short at byte"));
    assert!(folder.json("info a.log", 0)["last_tick"].as_u64().unwrap() > 300);
}

#[test]
fn render_draws_each_kind_and_a_scene_and_its_log_look_alike() {
    let folder = Folder::new();
    folder.run("run gate --ticks 90 --record gate.log", 0);
    let picture = |line: &str| {
        folder.run(&format!("render {line} --size 200 -o out.png"), 0);
        tiny_skia::Pixmap::load_png(folder.path("out.png")).unwrap()
    };
    let pictures =
        ["gate.log --tick 60", "gate.log --tick 90", "gate.log", "gate.log --kind density"]
            .map(picture);
    assert!(pictures[0].width() == 200 && pictures[0] == picture("gate --tick 60"));
    assert!((1..4).all(|index| !pictures[..index].contains(&pictures[index])));

    // Played to its end, the film shows the last moment.
    folder.run("render gate.log --size 200 --every 10 -o out.gif", 0);
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let (mut shown, mut frames) = (vec![0; pictures[1].data().len()], 0);
    for frame in options.read_info(fs::File::open(folder.path("out.gif")).unwrap()).unwrap() {
        shown
            .chunks_mut(4)
            .zip(frame.unwrap().buffer.chunks(4))
            .filter(|(_, new)| new[3] != 0)
            .for_each(|(old, new)| old.copy_from_slice(new));
        frames += 1;
    }
    assert!(
        frames == 10 && shown.iter().zip(pictures[1].data()).all(|(a, b)| a.abs_diff(*b) <= 30)
    );

    assert!(folder.run("render gate.log --tick 91 -o late.png", 2).1.contains("from tick 0 to 90"));
    assert!(
        folder.run("render gate -o out.jpg", 2).1.contains(".png or .gif")
            && !folder.path("late.png").exists()
    );
}

/// The checksums are of what the release itself gives.
#[test]
fn a_released_log_gives_the_same_output_through_its_archived_kernel() {
    let folder = Folder::new();
    let kept = concat!(env!("CARGO_MANIFEST_DIR"), "/../../snapshots/formats/1/game.log");
    fs::copy(kept, folder.path("old.log")).unwrap();
    let output = |line: &str, file: Option<&str>| {
        let output = folder.command(line).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        file.map_or(output.stdout, |file| fs::read(folder.path(file)).unwrap())
    };
    for (line, file, checksum) in [
        ("verify old.log", None, "8b6cee1ec18d53cc"),
        ("bisect old.log old.log", None, "c76a5ea07f78652a"),
        (
            "replay old.log --from 20 --trajectory out.csv --every 5",
            Some("out.csv"),
            "c9992e250d8599f1",
        ),
        ("replay old.log --hashes out.txt --check", Some("out.txt"), "dc1b3c22f19fb61d"),
    ] {
        // A trajectory has gained two columns at its end.
        let text = String::from_utf8(output(line, file)).unwrap();
        let released = text.replace(",floor,z\n", "\n").replace(",ground,0.0000\n", "\n");
        assert_eq!(format!("{:x}", Sha256::digest(released))[..16], *checksum, "{line}");
    }
    // A dump has gained fields since, and a picture's bytes depend on its encoder.
    let dump = String::from_utf8(output("dump old.log --tick 47", None)).unwrap();
    let positions: String =
        dump.split_inclusive('\n').filter(|line| line.starts_with("  position ")).collect();
    assert_eq!(&format!("{:x}", Sha256::digest(positions))[..16], "b56392232d14d268");
    assert!(output("render old.log --tick 47 --size 200 -o out.png", Some("out.png")).len() > 1000);
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_no_temporary_file() {
    let folder = Folder::new();
    let files = || fs::read_dir(folder.0.path()).unwrap().count();
    let mut command = folder.command("run plaza --ticks 100000000 --record a.log --hashes a.txt");
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    while !folder.path("a.log").exists() || files() < 2 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::yield_now();
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(files(), 1, "only the log stays");
}

#[test]
fn a_folder_that_a_built_in_scene_shadows_is_told_of() {
    let folder = Folder::new();
    folder.run("new ring siege", 0);
    assert!(folder.run("run siege --ticks 1", 0).1.contains("write ./siege"));
    assert_eq!(folder.run("run ./siege --ticks 1", 0).1, "");
}

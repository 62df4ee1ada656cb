//! The Godot add-on. Everything runs in a new project that got it from its zip.

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX, OS};
use std::fs::{self, File};
use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::Value;

use super::archives::Files;
use super::{FOLDER, VERSION, fresh, judge_hall, plug_in};
use crate::{BUILD_RELEASE, built, cargo, output, root, run};

const PROJECT: &str = "tools/godot/project";
const ADD_ON: &str = "addons/lockstride";
const TICKS: u32 = 3000;

pub fn package() -> Result<PathBuf> {
    run(&mut plug_in("godot", "build --release"))?;
    let library = format!("{DLL_PREFIX}lockstride_godot{DLL_SUFFIX}");
    let mut files = Files::default();
    files.add(
        format!("{FOLDER}/release/{library}"),
        &format!("{ADD_ON}/bin/{OS}-{ARCH}/{library}"),
    )?;
    files.write_to(&root().join(PROJECT))?;
    files.add(format!("{PROJECT}/{ADD_ON}"), ADD_ON)?;
    files.add_licences(ADD_ON)?;
    let zip = root().join(format!("{FOLDER}/lockstride-godot-{VERSION}.zip"));
    files.zip(&zip).map(|()| zip)
}

/// A headless Godot, and the file that it prints to.
struct Godot(Child, PathBuf);

impl Godot {
    fn start(project: &Path, name: &str, arguments: &[&str]) -> Result<Self> {
        let path = project.with_file_name(format!("godot-{name}.txt"));
        let file = File::create(&path)?;
        let child = Command::new(std::env::var_os("GODOT").unwrap_or("godot".into()))
            .args(["--headless", "--no-header", "--path"])
            .arg(project)
            .args(arguments)
            // Its settings and the tests' files stay out of the user's own.
            .envs(
                ["XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"]
                    .map(|it| (it, project.join(".home"))),
            )
            .stdout(file.try_clone()?)
            .stderr(file)
            .spawn()
            .context("cannot run godot: put Godot 4.6 on the PATH, or name it in GODOT")?;
        Ok(Self(child, path))
    }

    /// Runs a script of `tests`.
    fn script(name: &str, script: &str, arguments: &[&str]) -> Result<Self> {
        let script = format!("tests/{script}.gd");
        Self::start(project()?, name, &[&["--script", &script, "--"], arguments].concat())
    }

    /// What it has printed. Godot goes on after an error in a script, so that is looked for.
    fn finish(mut self) -> Result<String> {
        let deadline = Instant::now() + Duration::from_secs(600);
        loop {
            let (status, printed) = (self.0.try_wait()?, fs::read_to_string(&self.1)?);
            let has_failed =
                ["SCRIPT ERROR", "desync", "[panic"].iter().any(|it| printed.contains(it));
            ensure!(
                !has_failed && Instant::now() < deadline && status.is_none_or(|it| it.success()),
                "{printed}\n{}",
                status.map_or("still running".into(), |it| it.to_string())
            );
            if status.is_some() {
                return Ok(printed.trim().to_owned());
            }
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}

impl Drop for Godot {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// The new project, which the editor has imported. Its settings make an untyped declaration an error.
fn project() -> Result<&'static Path> {
    static MADE: OnceLock<Result<PathBuf>> = OnceLock::new();
    let make = || {
        let (folder, mut files) = (fresh("godot-project")?, Files::default());
        zip::ZipArchive::new(File::open(package()?)?)?.extract(&folder)?;
        for part in ["project.godot", "rts", "tests"] {
            files.add(format!("{PROJECT}/{part}"), part)?;
        }
        // A headless editor that has just discovered an extension crashes as it quits (Godot's issue 111048).
        let known = format!("res://{ADD_ON}/lockstride.gdextension\n");
        files.0.insert(".godot/extension_list.cfg".into(), known.into());
        files.write_to(&folder)?;
        Godot::start(&folder, "import", &["--import"])?.finish()?;
        Ok(folder)
    };
    MADE.get_or_init(make).as_deref().map_err(|error| anyhow!("{error:#}"))
}

fn last_line(printed: &str) -> &str {
    printed.lines().last().unwrap_or_default()
}

pub fn hall() -> Result<String> {
    judge_hall("godot", |log| Godot::script("hall", "hall", &[&log.to_string_lossy()])?.finish())
}

pub fn nodes() -> Result<String> {
    Ok(last_line(&Godot::script("nodes", "nodes", &[])?.finish()?).to_owned())
}

/// A game of the RTS on loopback.
struct Table {
    logs: PathBuf,
    port: String,
}

impl Table {
    fn new() -> Result<Self> {
        let port = UdpSocket::bind("127.0.0.1:0")?.local_addr()?.port().to_string();
        Ok(Self { logs: fresh("godot-rts")?, port })
    }

    fn seat(&self, role: &str, more: &[&str]) -> Result<Godot> {
        let (log, ticks) = (self.logs.join(format!("{role}.log")), TICKS.to_string());
        let arguments = [role, &self.port, &ticks, &log.to_string_lossy()];
        Godot::script(&format!("peer-{role}"), "peer", &[&arguments, more].concat())
    }

    /// Both must end on one hash, with logs that verify. Returns that, and what the host has counted.
    fn judge(&self, peers: [Godot; 2]) -> Result<(String, Value)> {
        let [host, guest] = peers.map(Godot::finish);
        let end = |printed: &str| printed.lines().rev().nth(1).unwrap_or_default().to_owned();
        let (host, guest) = (host?, end(&guest?));
        ensure!(
            end(&host) == guest && guest.starts_with(&format!("{TICKS} ")),
            "{host}\nand the guest: {guest}"
        );
        output(
            built("lockstride")
                .arg("verify")
                .args(["host.log", "join.log"].map(|it| self.logs.join(it))),
        )?;
        Ok((guest[..21].to_owned(), serde_json::from_str(last_line(&host))?))
    }
}

pub fn rts() -> Result<String> {
    let table = Table::new()?;
    let (end, seen) = table.judge([table.seat("host", &[])?, table.seat("join", &[])?])?;
    let counts = [
        &seen["orders"][0],
        &seen["orders"][1],
        &seen["killed"],
        &seen["on_bridge"],
        &seen["built"],
    ];
    ensure!(counts.iter().all(|count| count.as_u64() > Some(3)), "too little has happened: {seen}");
    Ok(format!("both end at tick {end}; {seen}"))
}

/// The guest quits, the computer takes over, and a new process joins.
pub fn rejoin() -> Result<String> {
    let table = Table::new()?;
    let host = table.seat("host", &[])?;
    table.seat("join", &["300"])?.finish()?;
    let (end, seen) = table.judge([host, table.seat("join", &[])?])?;
    ensure!(seen["left"] == 1 && seen["joined"] == 1, "{seen}");
    Ok(format!("both end at tick {end}"))
}

/// Prints what 10,000 agents cost in the command line, in the add-on, and as `NavigationAgent2D`s.
pub fn speed(scene: &Path) -> Result<()> {
    run(&mut cargo(BUILD_RELEASE))?;
    // Godot gets the scenario as text, and so looks for its list of agents in the project.
    let list = scene.with_extension("csv");
    if let Some(name) = list.file_name().filter(|_| list.exists()) {
        fs::copy(&list, project()?.join(name))?;
    }
    let scene = scene.canonicalize()?.to_string_lossy().into_owned();
    // With a fixed rate, Godot waits for no clock between frames.
    let arguments = ["--fixed-fps", "60", "--script", "tests/speed.gd", "--", &scene, "1500"];
    let printed = Godot::start(project()?, "speed", &arguments)?.finish()?;
    let alone = output(built("lockstride").args(["run", &scene, "--ticks", "1500", "--json"]))?;
    let [times, alone]: [Value; 2] =
        [serde_json::from_str(last_line(&printed))?, serde_json::from_str(&alone)?];
    let number = |value: &Value| value.as_f64().unwrap_or(f64::NAN);
    let bare = number(&alone["ms_per_tick"]) * 1e6 / number(&times["agents"]);
    for (name, time) in [
        ("the kernel in the command line", bare),
        ("the kernel in Godot", number(&times["kernel"])),
        ("step and fill_multimesh", number(&times["add_on"])),
        ("NavigationAgent2D avoidance", number(&times["godot"])),
    ] {
        println!("{name:32}{time:6.0} ns  {:5.2} times the first", time / bare);
    }
    Ok(())
}

//! Games of `tools/skirmish` between processes on loopback, behind a bad network.

use std::net::UdpSocket;
use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::embed::FOLDER;
use crate::{built, output};

const LONGEST: Duration = Duration::from_secs(400);

/// Returns each peer's exit status, and what it printed. `options` gives each one's.
fn play(
    players: usize,
    spectators: usize,
    options: impl Fn(usize) -> String,
) -> Result<Vec<(Option<i32>, String)>> {
    let sockets = (0..players + spectators)
        .map(|_| UdpSocket::bind("127.0.0.1:0"))
        .collect::<Result<Vec<_>, _>>()?;
    let ports = sockets
        .into_iter()
        .map(|socket| Ok(socket.local_addr()?.port().to_string()))
        .collect::<Result<Vec<_>>>()?;
    let start = |me: usize| {
        let line = format!(
            "peer --delay 100 --loss 10 --me {me} --players {} --record {FOLDER}/peer-{me}.log {}",
            ports[..players].join(","),
            options(me)
        );
        let watchers = ports[players..].iter().flat_map(|port| ["--spectators", port]);
        built("skirmish")
            .args(line.split_whitespace())
            .args(watchers)
            .stdout(Stdio::piped())
            .spawn()
    };
    let (mut peers, began) =
        ((0..ports.len()).map(start).collect::<Result<Vec<_>, _>>()?, Instant::now());
    while began.elapsed() < LONGEST
        && peers.iter_mut().any(|peer| matches!(peer.try_wait(), Ok(None)))
    {
        std::thread::sleep(Duration::from_millis(100));
    }
    let end = |mut peer: std::process::Child| {
        peer.kill()?;
        let output = peer.wait_with_output()?;
        Ok((output.status.code(), String::from_utf8_lossy(&output.stdout).trim().to_owned()))
    };
    peers.into_iter().map(end).collect()
}

/// Checks that all have ended alike at `tick`, with logs that verify. Returns each one's rollbacks.
fn check_ends(peers: &[(Option<i32>, String)], tick: u32) -> Result<Vec<u32>> {
    let end = |me: usize| peers[me].1.split_once(" rollbacks ").unwrap_or_default();
    let check = |me: usize| {
        ensure!(
            peers[me].0 == Some(0)
                && end(me).0 == end(0).0
                && end(me).0.starts_with(&format!("tick {tick} ")),
            "they ended with {peers:?}"
        );
        output(built("lockstride").args(["verify", &format!("{FOLDER}/peer-{me}.log")]))?;
        Ok(end(me).1.parse()?)
    };
    (0..peers.len()).map(check).collect()
}

pub fn sync_test() -> Result<String> {
    output(built("skirmish").args(["sync-test", "festival"]))
}

pub fn agree(rollback: bool) -> Result<String> {
    let rollbacks =
        check_ends(&play(3, 1, |_| if rollback { "--rollback" } else { "" }.into())?, 3000)?;
    ensure!(
        rollbacks[..3].iter().all(|&count| (count != 0) == rollback),
        "they rolled back {rollbacks:?} times"
    );
    Ok(format!("three players and a spectator agree at tick 3000; rollbacks: {rollbacks:?}"))
}

/// The third player's squad has waited for it.
pub fn join_late() -> Result<String> {
    check_ends(
        &play(2, 0, |me| format!("--rollback --ticks 200 --save {FOLDER}/peer-{me}.save"))?,
        200,
    )?;
    check_ends(
        &play(3, 0, |me| format!("--rollback --ticks 400 --load {FOLDER}/peer-{}.save", me % 2))?,
        400,
    )?;
    Ok("a third player joins from a save at tick 200".into())
}

pub fn desync() -> Result<String> {
    let peers = play(3, 0, |me| {
        if me == 1 { "--rollback --inject-fault 200 57" } else { "--rollback" }.into()
    })?;
    let is_told = |(me, (status, printed)): (usize, &(Option<i32>, String))| {
        *status == Some(1)
            && printed.contains(&format!("desync with player {} by tick 240", usize::from(me != 1)))
    };
    ensure!(peers.iter().enumerate().all(is_told), "they ended with {peers:?}");
    let report = built("lockstride")
        .arg("bisect")
        .args((0..3).map(|me| format!("{FOLDER}/peer-{me}.log")))
        .output()?
        .stdout;
    let report = String::from_utf8(report)?;
    let wrong: Vec<_> = report.lines().filter(|line| line.contains("that side is wrong")).collect();
    ensure!(
        report.contains("at tick 200.")
            && report.contains("agent   57")
            && matches!(wrong[..], [line] if line.contains("peer-1.log")),
        "bisect says: {report}"
    );
    Ok("all report it, and bisect names peer 1, tick 200 and agent 57".into())
}

//! Games of `tools/skirmish` between processes on loopback, behind a bad network.

use std::net::UdpSocket;
use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::embed::FOLDER;
use crate::{built, output};

const LONGEST: Duration = Duration::from_secs(400);

/// Something that happens to the third player's process, some seconds after the others start.
#[derive(Clone, Copy, PartialEq)]
enum Third {
    AsTheOthers,
    StartsAfter(u64),
    IsKilledAfter(u64),
}

/// Returns each peer's exit status, and what it printed. `options` gives each one's.
fn play(
    spectators: usize,
    third: Third,
    options: impl Fn(usize) -> String,
) -> Result<Vec<(Option<i32>, String)>> {
    let players = 3;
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
    let others = (0..ports.len()).filter(|&me| me != 2).map(start);
    let (mut peers, began) = (others.collect::<Result<Vec<_>, _>>()?, Instant::now());
    if let Third::StartsAfter(seconds) = third {
        std::thread::sleep(Duration::from_secs(seconds));
    }
    peers.insert(2, start(2)?);
    if let Third::IsKilledAfter(seconds) = third {
        std::thread::sleep(Duration::from_secs(seconds));
        peers[2].kill()?;
    }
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

/// Checks that `peers` have ended alike at `tick`, with logs that verify. Returns each one's rollbacks.
fn check_ends(peers: &[(Option<i32>, String)], tick: u32) -> Result<Vec<u32>> {
    let end = |me: usize| {
        peers[me]
            .1
            .lines()
            .last()
            .and_then(|line| line.split_once(" rollbacks "))
            .unwrap_or_default()
    };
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

/// The line in which the first two peers tell, alike, that the third player `did` something.
fn told<'a>(peers: &'a [(Option<i32>, String)], did: &str) -> Result<&'a str> {
    let line =
        |me: usize| peers[me].1.lines().find(|line| line.starts_with(&format!("player 2 {did}")));
    line(0).filter(|_| line(0) == line(1)).with_context(|| format!("they ended with {peers:?}"))
}

pub fn sync_test() -> Result<String> {
    output(built("skirmish").args(["sync-test", "festival"]))
}

pub fn agree(rollback: bool) -> Result<String> {
    let rollbacks = check_ends(
        &play(1, Third::AsTheOthers, |_| {
            format!("--ticks 1500{}", if rollback { " --rollback" } else { "" })
        })?,
        1500,
    )?;
    ensure!(
        rollbacks[..3].iter().all(|&count| (count != 0) == rollback),
        "they rolled back {rollbacks:?} times"
    );
    Ok(format!("three players and a spectator agree at tick 1500; rollbacks: {rollbacks:?}"))
}

/// By then the match is old enough for a save to be sent.
pub fn join_late() -> Result<String> {
    let peers = play(0, Third::StartsAfter(18), |_| "--rollback --impatient --ticks 1500".into())?;
    check_ends(&peers, 1500)?;
    Ok(format!("{}, from a save", told(&peers, "joined")?))
}

pub fn drop_out(rollback: bool) -> Result<String> {
    let peers = play(0, Third::IsKilledAfter(6), |_| {
        format!("--ticks 900{}", if rollback { " --rollback" } else { "" })
    })?;
    check_ends(&peers[..2], 900)?;
    Ok(format!("{}, and the other two agree at tick 900", told(&peers, "left")?))
}

pub fn desync() -> Result<String> {
    let peers = play(0, Third::AsTheOthers, |me| {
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

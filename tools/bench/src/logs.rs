//! What recording costs, and how fast a long log is searched.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use lockstride::diagnostics::inject_fault;
use lockstride::math::Random;
use lockstride::{Action, AgentId, Goal, Vec2, World};
use lockstride_replay::{Log, Player, Recorder, bisect};

use crate::{MEMORY, Options, quantile, row, scenes, timed};

const KEYFRAME_INTERVAL: u32 = 300;

pub fn run(options: &Options) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let ((scenario, name), ticks) = (scenes::speed_scene(&options.data)?, options.ticks(1500));
    println!("\nLogs");
    let (stepping, recording) =
        record(World::new(&scenario)?, ticks, [&folder.path().join("speed.log")])?;
    row(
        &format!("recording {name}"),
        format_args!("{:.1}% of a tick", 100.0 * recording / stepping),
    );
    for minutes in [6, 60] {
        search(options.ticks(minutes * 1800), folder.path())?;
    }
    archived(options.ticks(900))
}

/// Replays a log of the first release through its archived kernel. In it, four crowds of 500 cross.
fn archived(ticks: u32) -> Result<()> {
    let mut log =
        Log::from_bytes(include_bytes!("../../../snapshots/released/1/crossing-2000.log"))?;
    let played = f64::from(ticks) / f64::from(log.scenario().tick_rate);
    let mut player = Player::new(&mut log)?;
    let (replayed, seconds) = timed(|| (0..ticks).try_for_each(|_| player.step().map(drop)));
    replayed?;
    ensure!(player.world().hash() == player.recorded(), "the archived kernel has left the record");
    row(
        "2,000 agents through the archived kernel",
        format_args!("{:.1} times real time", played / seconds),
    );
    Ok(())
}

/// Records to each of `paths`. From the second on, they get a fault in their last tick but one.
/// Returns the seconds that the first spent stepping, and recording.
fn record<const N: usize>(world: World, ticks: u32, paths: [&Path; N]) -> Result<(f64, f64)> {
    let mut recorders = Vec::new();
    for path in paths {
        recorders
            .push(Recorder::new(File::create(path)?, &world)?.keyframe_every(KEYFRAME_INTERVAL));
    }
    let (mut worlds, mut stepping, mut recording) = (vec![world], 0.0, 0.0);
    for tick in 1..=ticks {
        if tick == ticks - 1 {
            worlds.resize(N, worlds[0].clone());
            worlds[1..].iter_mut().for_each(|world| inject_fault(world, tick, AgentId(500)));
        }
        stepping += timed(|| worlds.iter_mut().for_each(|world| _ = world.step(&[]))).1;
        for (index, recorder) in recorders.iter_mut().enumerate() {
            let (recorded, seconds) =
                timed(|| recorder.record(worlds.get(index).unwrap_or(&worlds[0]), &[]));
            recording += recorded.map(|()| if index == 0 { seconds } else { 0.0 })?;
        }
    }
    recorders
        .into_iter()
        .zip(&worlds)
        .try_for_each(|(recorder, world)| recorder.finish(world).map(drop))?;
    Ok((stepping, recording))
}

/// 1,024 agents patrol, so that they are as busy at the end as at the start.
fn search(ticks: u32, folder: &Path) -> Result<()> {
    let mut scenario = scenes::four_groups(1024);
    let mut random = Random::new(2, 0, 0, 0);
    for agent in (0..1024).map(AgentId) {
        let goals =
            (0..4).map(|_| Goal::Point(Vec2::new(random.below(80), random.below(80)))).collect();
        scenario.at_tick(0, Action::Patrol { agents: vec![agent], goals });
    }
    let paths = ["a.log", "b.log"].map(|name| folder.join(name));
    // Stepping without recording is what a replay does, less reading the log.
    let (replay, recording) = record(World::new(&scenario)?, ticks, [&paths[0], &paths[1]])?;
    let mut log = Log::open(&paths[0])?;
    let info = log.info()?;
    row(
        &format!("1,024 agents, {:.1} minutes", f64::from(ticks) / 1800.0),
        format_args!("{:.1} MB, a replay takes {replay:.1} s", info.bytes as f64 / 1e6),
    );
    let header = log.scenario().to_bytes().len() as u64;
    row(
        "  a tick, apart from keyframes",
        format_args!(
            "{:.1} bytes",
            (info.bytes - info.keyframe_bytes - header) as f64 / f64::from(ticks)
        ),
    );
    row("  recording", format_args!("{:.1}% of a tick", 100.0 * recording / replay));

    let (mut player, mut random) = (Player::new(&mut log)?, Random::new(3, 0, 0, 0));
    let mut seeks = Vec::new();
    for _ in 0..20 {
        let tick = random.below(ticks.into()) as u32;
        // The least of three tries, for the seek and for replaying the keyframe interval around its tick.
        let (mut seek, mut interval) = (f64::MAX, f64::MAX);
        for _ in 0..3 {
            player.seek(tick - tick % KEYFRAME_INTERVAL)?;
            let (stepped, seconds) = timed(|| {
                (0..KEYFRAME_INTERVAL).map_while(|_| player.step().ok()?.map(drop)).count()
            });
            interval = interval.min(seconds / stepped as f64 * f64::from(KEYFRAME_INTERVAL));
            player.seek(0)?;
            let (sought, seconds) = timed(|| player.seek(tick));
            sought?;
            seek = seek.min(seconds);
        }
        seeks.push(seek / interval);
    }
    row(
        "  seeking, the median and the worst of 20",
        format_args!(
            "{:.2}, {:.2} keyframe intervals",
            quantile(&seeks, 0.5),
            quantile(&seeks, 1.0)
        ),
    );

    let before = MEMORY.current_usage();
    MEMORY.reset_peak_usage();
    let (found, seconds) = timed(|| bisect(&mut [Log::open(&paths[0])?, Log::open(&paths[1])?]));
    let found = found?.divergence.context("bisect has missed the fault")?;
    ensure!(
        (found.tick, found.agent) == (ticks - 1, Some(AgentId(500))),
        "bisect has misplaced the fault"
    );
    row(
        "  bisecting, with the fault at the end",
        format_args!(
            "{:.4} of a replay, in {} kB",
            seconds / replay,
            (MEMORY.peak_usage() - before) / 1000
        ),
    );
    Ok(())
}

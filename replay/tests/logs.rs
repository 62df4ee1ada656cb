//! Recording, replaying, bisecting and minimizing.

use std::io::{self, Write};

use lockstride::diagnostics::inject_fault;
use lockstride::math::Random;
use lockstride::{
    Action, AgentId, AgentOrder, Command, Fx, PlayerId, Scenario, Spawn, Vec2, World,
};
use lockstride_replay::{
    Cause, Divergence, Ending, Error, Log, Player, Recorder, bisect, breaks_invariant, minimize,
    verify,
};

/// Two parties that cross.
fn scenario(agents: u32) -> Scenario {
    let mut scenario = Scenario::default();
    for index in 0..agents as i32 {
        let (side, x, y) = (index % 2 * 2 - 1, index / 2 % 20 + 1, index / 40);
        scenario.at_tick(0, Spawn::at(Vec2::new(side * x, y)).goal(Vec2::new(-side * (x + 9), y)));
    }
    scenario
}

fn order(y: i32) -> Command {
    Command::move_to([AgentId(3)], Vec2::new(0, y)).by(PlayerId(1))
}

/// Records `world` up to `last`, with the commands of each tick.
fn record(mut world: World, last: u32, commands: impl Fn(u32) -> Vec<Command>) -> Vec<u8> {
    let mut recorder = Recorder::new(Vec::new(), &world).unwrap().keyframe_every(50);
    while world.tick() < last {
        let commands = commands(world.tick() + 1);
        world.step(&commands);
        recorder.record(&world, &commands).unwrap();
    }
    recorder.finish(&world).unwrap()
}

fn small(commands: impl Fn(u32) -> Vec<Command>) -> Vec<u8> {
    record(World::new(&scenario(6)).unwrap(), 130, commands)
}

fn at(due: u32, command: Command) -> impl Fn(u32) -> Vec<Command> {
    move |tick| if tick == due { vec![command.clone()] } else { vec![] }
}

fn open(bytes: &[u8]) -> Log {
    Log::from_bytes(bytes.to_vec()).unwrap()
}

fn compare(logs: &[&[u8]]) -> Option<Divergence> {
    bisect(&mut logs.iter().map(|bytes| open(bytes)).collect::<Vec<_>>()).unwrap().divergence
}

#[test]
fn two_hundred_faults_among_a_thousand_agents_are_all_located_from_the_logs() {
    let start = World::new(&scenario(1000)).unwrap();
    let sound = record(start, 200, |_| vec![]);
    let (mut log, mut random) = (open(&sound), Random::new(1, 0, 0, 0));
    let mut player = Player::new(&mut log).unwrap();
    let mut ticks: Vec<u32> = (0..200).map(|_| 3 + random.below(195) as u32).collect();
    ticks.sort();
    for tick in ticks {
        // The faulty peer starts recording shortly before, which spares simulating its whole game.
        player.seek(tick - 2).unwrap();
        let (mut world, agent) = (player.world().clone(), AgentId(random.below(1000) as u32));
        inject_fault(&mut world, tick, agent);
        let found = compare(&[&record(world, tick + 1, |_| vec![]), &sound]).unwrap();
        assert_eq!(
            (found.tick, found.cause, found.agent, found.is_exact),
            (tick, Cause::State, Some(agent), true)
        );
        assert_eq!(
            (found.fields, found.reproduced),
            (vec!["position".to_owned()], vec![Some(false), Some(true)])
        );
    }
}

#[test]
fn a_dropped_a_late_and_an_altered_command_are_input_at_their_tick() {
    let sound = small(at(70, order(9)));
    for (other, theirs) in [
        (small(|_| vec![]), vec![]),
        (small(at(71, order(9))), vec![]),
        (small(at(70, order(8))), vec![order(8)]),
    ] {
        let found = compare(&[&sound, &other]).unwrap();
        assert_eq!(
            (found.tick, found.cause, found.commands),
            (70, Cause::Input, [vec![order(9)], theirs])
        );
        assert_eq!(found.reproduced, [Some(true); 2]);
    }
}

#[test]
fn commands_that_only_arrived_in_another_order_are_no_divergence() {
    let both = |first: Command, second: Command| {
        small(move |tick| if tick == 9 { vec![first.clone(), second.clone()] } else { vec![] })
    };
    assert_eq!(both(order(1), order(2).by(PlayerId(2))), both(order(2).by(PlayerId(2)), order(1)));
    assert_eq!(
        compare(&[&both(order(1), order(2)), &both(order(2), order(1))]).unwrap().cause,
        Cause::Input
    );
}

#[test]
fn the_hosts_bytes_and_the_scenario_are_causes_of_their_own() {
    let mixing = |from: u32| {
        small(move |tick| vec![Action::Mix { bytes: vec![u8::from(tick >= from)] }.into()])
    };
    let found = compare(&[&mixing(999), &mixing(44)]).unwrap();
    assert_eq!((found.tick, found.cause, found.agent), (44, Cause::Host, None));
    let mut other = scenario(6);
    other.seed = 5;
    let found =
        compare(&[&mixing(1), &record(World::new(&other).unwrap(), 9, |_| vec![])]).unwrap();
    assert_eq!(
        (found.tick, found.cause, found.fields),
        (0, Cause::Scenario, vec!["seed".to_owned()])
    );
}

#[test]
fn when_many_agents_differ_none_is_named_and_the_next_keyframe_shows_them() {
    // This peer applies a command that it does not record.
    let hidden =
        Command::from(Action::SetSpeed { agents: vec![AgentId(1), AgentId(4)], speed: Fx::ONE });
    let mut world = World::new(&scenario(6)).unwrap();
    let mut recorder = Recorder::new(Vec::new(), &world).unwrap().keyframe_every(25);
    for tick in 1..=130 {
        world.step(&at(60, hidden.clone())(tick));
        recorder.record(&world, &[]).unwrap();
    }
    let (sound, faulty) = (small(|_| vec![]), recorder.finish(&world).unwrap());
    let found = compare(&[&sound, &sound, &faulty]).unwrap();
    assert_eq!(
        (found.tick, found.cause, found.agent, found.logs),
        (60, Cause::State, None, [0, 2])
    );
    assert_eq!(found.reproduced, [Some(true), Some(true), Some(false)]);
    let keyframe = found.keyframe.unwrap();
    let speeds: Vec<_> = keyframe
        .fields
        .iter()
        .filter(|field| field.field == "speed")
        .map(|field| (field.agent.unwrap().0, &*field.values[1]))
        .collect();
    assert!(
        found.fields.contains(&"speed".into())
            && keyframe.tick == 100
            && speeds == [(1, "1"), (4, "1")]
    );
}

#[test]
fn a_log_from_mid_game_verifies_and_compares_where_it_overlaps() {
    let whole = small(at(70, order(9)));
    let from =
        |tick, last, command| record(open(&whole).keyframe(tick).unwrap(), last, at(70, command));
    let verdict = verify(&mut open(&from(50, 200, order(9)))).unwrap();
    assert_eq!(
        (verdict.tick, verdict.mismatch, verdict.ending),
        (200, None, Some(Ending::Finished))
    );
    let found = bisect(&mut [open(&whole), open(&from(50, 200, order(9)))]).unwrap();
    assert_eq!((found.compared, found.divergence), ([50, 130], None));
    let late = compare(&[&from(100, 120, order(9)), &small(|_| vec![])]).unwrap();
    assert_eq!((late.tick, late.is_exact), (100, false));
    assert!(matches!(
        bisect(&mut [open(&from(0, 20, order(9))), open(&from(50, 60, order(9)))]),
        Err(Error::NoOverlap)
    ));
}

#[test]
fn seeking_in_any_order_gives_the_recorded_states() {
    let mut log = open(&small(at(70, order(9))));
    let mut player = Player::new(&mut log).unwrap();
    let mut hashes = vec![player.world().hash()];
    while let Some(step) = player.step().unwrap() {
        hashes.push(step.recorded);
    }
    for tick in [0, 130, 49, 50, 51, 99, 69, 71, 71, 1] {
        player.seek(tick).unwrap();
        assert_eq!(
            (player.world().hash(), player.recorded()),
            (hashes[tick as usize], hashes[tick as usize])
        );
    }
    assert!(matches!(player.seek(131), Err(Error::NoTick(131))));
}

#[test]
fn any_changed_byte_is_damage_and_never_a_divergence() {
    let sound = record(World::new(&scenario(4)).unwrap(), 55, at(7, order(9)));
    for index in 0..sound.len() {
        let mut bytes = sound.clone();
        bytes[index] ^= 1 << (index % 8);
        let verdict = Log::from_bytes(bytes.clone()).and_then(|mut log| verify(&mut log));
        assert!(
            matches!(verdict, Err(Error::Damaged { offset, .. }) if offset <= index as u64),
            "byte {index}: {verdict:?}"
        );
        if let Ok(log) = Log::from_bytes(bytes) {
            assert!(
                !bisect(&mut [open(&sound), log]).is_ok_and(|found| found.divergence.is_some())
            );
        }
    }
}

/// A disk with room for this many bytes.
struct Disk<'a>(&'a mut Vec<u8>, usize);

impl Write for Disk<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(&bytes[..bytes.len().min(self.1 - self.0.len())])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_full_disk_or_a_crash_at_any_moment_loses_at_most_a_second() {
    let (start, mut random) = (World::new(&scenario(6)).unwrap(), Random::new(2, 0, 0, 0));
    for trial in 0..100 {
        let (mut world, mut bytes) = (start.clone(), Vec::new());
        let (room, last) = if trial % 2 == 0 {
            (2000 + random.below(12_000) as usize, 999)
        } else {
            (usize::MAX, random.below(200) as u32)
        };
        let mut recorder =
            Recorder::new(Disk(&mut bytes, room), &world).unwrap().keyframe_every(70);
        while world.tick() < last
            && recorder
                .record(
                    {
                        world.step(&[]);
                        &world
                    },
                    &[],
                )
                .is_ok()
        {}
        // A process that is killed runs no destructor.
        std::mem::forget(recorder);
        if trial % 4 == 1 {
            bytes.extend([0; 100]);
        }
        let verdict = verify(&mut open(&bytes)).unwrap();
        assert!(
            verdict.mismatch.is_none()
                && matches!(verdict.ending, Some(Ending::CutShort(_)))
                && verdict.tick + 30 >= world.tick()
        );
    }
}

#[test]
fn a_tick_takes_at_most_96_bytes_at_the_lowest_tick_rate() {
    let mut scenario = scenario(200);
    scenario.tick_rate = 10;
    let size = |last| {
        let info = open(&record(World::new(&scenario).unwrap(), last, |_| vec![])).info().unwrap();
        info.bytes - info.keyframe_bytes
    };
    assert!(size(150) - size(50) <= 96 * 100);
}

#[test]
fn a_recorder_refuses_a_skipped_tick() {
    let mut world = World::new(&scenario(1)).unwrap();
    let mut recorder = Recorder::new(Vec::new(), &world).unwrap();
    (0..2).for_each(|_| _ = world.step(&[]));
    assert_eq!(recorder.record(&world, &[]).unwrap_err().kind(), io::ErrorKind::InvalidInput);
}

#[test]
fn minimizing_keeps_just_the_agent_the_command_and_the_ticks_that_matter() {
    let noise = |tick: u32| {
        vec![if tick == 40 {
            order(30)
        } else {
            Action::SetTag { agent: AgentId(tick % 60), tag: 1 }.into()
        }]
    };
    let mut log = open(&record(World::new(&scenario(60)).unwrap(), 300, noise));
    let strays = |bytes: &[u8]| {
        Ok(open(bytes).keyframe(u32::MAX)?.agents().any(|agent| agent.position.y > 4))
    };
    let mut small = open(&minimize(&mut log, strays).unwrap());
    let (info, world) = (small.info().unwrap(), small.keyframe(0).unwrap());
    // One more may be left, whose way bends that of the stray.
    assert!(world.spawned() <= 2 && info.commands == 1 && small.scenario().schedule.len() <= 2);
    assert!(info.last_tick < 140 && verify(&mut small).unwrap().mismatch.is_none());
    assert!(matches!(
        minimize(&mut small, |bytes| Ok(breaks_invariant(&mut open(bytes))?.is_some())),
        Err(Error::DoesNotFail)
    ));
}

#[test]
fn minimizing_renumbers_the_target_of_an_approach() {
    let attack = at(2, Command::approach([AgentId(7)], AgentId(10), Fx::ONE));
    let mut log = open(&record(World::new(&scenario(12)).unwrap(), 5, attack));
    let approaches = |bytes: &[u8]| {
        let world = open(bytes).keyframe(u32::MAX)?;
        let mut orders = world.agents().filter_map(|agent| world.orders(agent.id));
        Ok(orders.any(|status| matches!(status.current, AgentOrder::Approach { .. })))
    };
    let world = open(&minimize(&mut log, approaches).unwrap()).keyframe(u32::MAX).unwrap();
    assert_eq!(world.spawned(), 2);
    assert!(matches!(world.orders(AgentId(0)).unwrap().current,
        AgentOrder::Approach { target, range, min_range, .. } if target == AgentId(1).into() && range == 1 && min_range == 0));
}

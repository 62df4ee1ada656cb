//! Logs, and the compiled scenarios in them.
//!
//! The first part is a scenario, and each further one a block: its kind, its tick and its payload. A
//! keyframe's is a bare state. The input is also tried as it is.

use std::hint::black_box;

use lockstride::diagnostics::{Trial, field_names};
use lockstride::{FORMAT_VERSION, RULES_VERSION, World};
use lockstride_replay::{Log, Player, Recorder, bisect, migrate, summary, verify};

use crate::exercise::{exercise, is_light, is_light_scenario};
use crate::parts;

const MAGIC: &[u8] = b"LKSTRLOG";
const HEADER: u8 = 1;
const KEYFRAME: u8 = 3;

fn block(kind_and_tick: &[u8], payload: &[u8]) -> Vec<u8> {
    let mut bytes = [kind_and_tick, &(payload.len() as u32).to_le_bytes()].concat();
    bytes.extend(&blake3::hash(&bytes).as_bytes()[..4]);
    bytes.extend(payload);
    bytes.extend(&blake3::hash(&bytes).as_bytes()[..8]);
    bytes
}

fn sized(part: &[u8]) -> Vec<u8> {
    let group = |index: usize, more: u8| (part.len() >> (7 * index)) as u8 & 0x7F | more;
    [&[group(0, 0x80), group(1, 0x80), group(2, 0)], part].concat()
}

fn frame(bytes: &[u8]) -> Vec<u8> {
    let mut parts = parts::split(bytes);
    let scenario = parts::scenario_of(parts.next().unwrap_or_default());
    let mut blocks = parts.filter_map(|part| part.split_at_checked(5)).peekable();
    let first_tick = blocks.peek().map_or(&[0; 4][..], |(head, _)| &head[1..]);
    let header = [
        [FORMAT_VERSION, RULES_VERSION].map(u32::to_le_bytes).concat(),
        sized(field_names().collect::<Vec<_>>().join(",").as_bytes()),
        sized(&scenario),
    ];
    let mut log = [MAGIC, &block(&[&[HEADER], first_tick].concat(), &header.concat())].concat();
    for (head, payload) in blocks {
        log.extend(match head[0] {
            KEYFRAME => {
                block(head, &lz4_flex::compress_prepend_size(&parts::save_of(&scenario, payload)))
            }
            // The high bit has the payload go in as it is, whatever the kind.
            kind => block(&[&[kind & 0x7F], &head[1..]].concat(), payload),
        });
    }
    log
}

pub fn run(bytes: &[u8]) -> bool {
    read(bytes.to_vec());
    read(frame(bytes))
}

fn read(bytes: Vec<u8>) -> bool {
    let open = || Log::from_bytes(bytes.clone());
    let (Ok(mut log), mut commands) = (open(), Vec::new()) else { return false };
    black_box(log.read_ticks(|_, more, _| commands.extend_from_slice(more)).is_ok());
    let Ok(info) = log.info() else { return false };
    if !is_light_scenario(log.scenario()) || !is_light(&commands) {
        return false;
    }
    // One use for each input, since each builds the world anew.
    match bytes.len() % 6 {
        0 => _ = black_box(verify(&mut log)),
        1 => _ = black_box(summary(&mut log)),
        2 => {
            _ = black_box(Player::new(&mut log).and_then(|mut player| player.seek(info.last_tick)))
        }
        3 => _ = black_box(open().map(|other| bisect(&mut [log, other]))),
        4 => {
            _ = log
                .keyframe(info.last_tick)
                .map(|mut world| exercise(&mut world, &[Vec::new(), Vec::new()]))
        }
        _ => {
            if let Ok(new) = migrate(&mut log, Vec::new()) {
                let verdict = Log::from_bytes(new).and_then(|mut new| verify(&mut new));
                assert_eq!(verdict.expect("a new log opens").mismatch, None);
            }
        }
    }
    true
}

/// Six ticks with a trial's first commands, recorded from the start or from the second.
fn record(seed: u64) -> Option<(Vec<u8>, Vec<u8>)> {
    let trial = Trial::from_seed(seed);
    let mut world = World::new(&trial.scenario).ok()?;
    let mut ticks = trial.ticks.iter().filter(|commands| !commands.is_empty());
    ticks.by_ref().take(seed as usize % 2).for_each(|commands| _ = world.step(commands));
    let mut recorder = Recorder::new(Vec::new(), &world).ok()?;
    for commands in ticks.take(6) {
        world.step(commands);
        recorder.record(&world, commands).ok()?;
    }
    Some((trial.scenario.to_bytes(), recorder.finish(&world).ok()?))
}

fn unframe(scenario: &[u8], log: &[u8]) -> Vec<u8> {
    let (mut parts, mut rest) =
        (vec![parts::bare_scenario(scenario).to_vec()], &log[MAGIC.len()..]);
    while let Some((head, after)) = rest.split_first_chunk::<13>() {
        let length = u32::from_le_bytes([head[5], head[6], head[7], head[8]]) as usize;
        let payload = &after[..length];
        rest = &after[length + 8..];
        match head[0] {
            HEADER => {}
            KEYFRAME => {
                let save = lz4_flex::decompress_size_prepended(payload).expect("a keyframe");
                parts.push([&head[..5], parts::bare_state(&save)].concat());
            }
            _ => parts.push([&head[..5], payload].concat()),
        }
    }
    parts::join(&parts)
}

pub fn seeds() -> Vec<Vec<u8>> {
    let logs: Vec<_> = (0..).filter_map(record).take(24).collect();
    logs.iter().map(|(scenario, log)| unframe(scenario, log)).chain([logs[0].1.clone()]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_that_is_taken_apart_and_framed_again_verifies() {
        for (scenario, log) in (0..4).filter_map(record) {
            let verdicts = [frame(&unframe(&scenario, &log)), log]
                .map(|log| verify(&mut Log::from_bytes(log).unwrap()).unwrap());
            assert_eq!(verdicts[0], verdicts[1]);
            assert!(verdicts[0].mismatch.is_none() && verdicts[0].tick > 0);
        }
    }
}

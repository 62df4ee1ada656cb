//! Long, sorted lists of agents as Rice codes of their gaps. Any 1,000 ids of 10,000 then take under 660 bytes.
//!
//! A list is five bits for its shift, and then each gap: its high part in unary, and its low bits.

use lockstride::{AgentId, Command};

/// Shorter lists stay in their commands.
pub(super) const LEAST: usize = 32;

fn lists(commands: &mut [Command]) -> impl Iterator<Item = &mut [AgentId]> {
    commands.iter_mut().map(|command| command.action.agents_mut()).filter(|ids| ids.len() >= LEAST)
}

/// Returns the code of the long lists, which must be sorted, and leaves zeros in their place.
pub(super) fn take_out(commands: &mut [Command]) -> Vec<u8> {
    let mut bits = Vec::new();
    for ids in lists(commands) {
        let gaps = ids.iter().scan(0, |before, id| Some(id.0 - std::mem::replace(before, id.0)));
        let length = |&shift: &u32| {
            gaps.clone().map(|gap| u64::from(gap >> shift) + u64::from(shift)).sum::<u64>()
        };
        let shift = (0..32).min_by_key(length).unwrap_or(0);
        let low_bits = |value: u32, count: u32| (0..count).map(move |bit| (value >> bit) & 1 == 1);
        bits.extend(low_bits(shift, 5));
        for gap in gaps {
            bits.extend((0..gap >> shift).map(|_| true).chain([false]).chain(low_bits(gap, shift)));
        }
        ids.fill(AgentId(0));
    }
    bits.chunks(8)
        .map(|bits| bits.iter().rfold(0, |byte, &bit| (byte << 1) | u8::from(bit)))
        .collect()
}

/// The reverse. `None` if the code is cut short, or an id is too large.
pub(super) fn put_back(commands: &mut [Command], code: &[u8]) -> Option<()> {
    fn number(bits: &mut impl Iterator<Item = bool>, count: u64) -> Option<u64> {
        (0..count).map(|place| Some(u64::from(bits.next()?) << place)).sum()
    }
    let bits = &mut code.iter().flat_map(|byte| (0..8).map(move |bit| (byte >> bit) & 1 == 1));
    for ids in lists(commands) {
        let (shift, mut before) = (number(bits, 5)?, 0);
        for id in ids {
            before += ((bits.position(|bit| !bit)? as u64) << shift) | number(bits, shift)?;
            id.0 = before.try_into().ok()?;
        }
    }
    Some(())
}

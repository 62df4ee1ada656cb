use lockstride::math::Random;
use lockstride::{Action, PlayerId, Scenario, World};

use super::packet::seal;
use super::{Match, MatchSettings, OutgoingPacket};

/// A peer with a bug could send such packets. They can spoil the match, but must not end the process.
#[test]
fn packets_that_are_wrong_but_have_the_right_checksum_cause_no_panic() {
    let world = World::new(&Scenario::default()).unwrap();
    let mut ticks = 0;
    for seed in 0..150 {
        let mut random = Random::new(seed, 0, 0, 0);
        let start = |own| {
            let settings = MatchSettings {
                rollback: seed as u32 % 2 * 8,
                timeout: std::time::Duration::from_secs(1),
                ..MatchSettings::new(3, PlayerId(own))
            };
            Match::new(world.clone(), settings).unwrap()
        };
        let mut peers: Vec<Match> = (0..4).map(start).collect();
        for (turn, own) in (0..4).cycle().take(2000).enumerate() {
            if turn == 1402 {
                peers[own] = start(own as u16);
            }
            _ = peers[own].send(&[Action::Mix { bytes: vec![turn as u8; turn % 7] }.into()]);
            _ = peers[own].advance(&mut ());
            peers[own].rejoin();
            for OutgoingPacket { to, bytes: mut packet } in peers[own].take_packets() {
                if random.below(20 + seed * 3) == 0 {
                    let index = 8 + random.below(packet.len() as u64 - 8) as usize;
                    // A byte at random, or the largest number of 32 or of 64 bits.
                    let wrong = [
                        vec![random.bits() as u8],
                        [252].into_iter().chain([255; 4]).collect(),
                        [253].into_iter().chain([255; 8]).collect(),
                    ];
                    packet.splice(index..=index, wrong[random.below(3) as usize].clone());
                    packet = seal(0, &packet[8..]);
                }
                peers[usize::from(to.0)].receive(PlayerId(own as u16), &packet);
            }
        }
        ticks += peers[0].confirmed().tick();
    }
    assert!(ticks > 150 * 100, "the matches hardly ran");
}

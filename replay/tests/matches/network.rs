//! A network in memory, as bad as it is asked to be. Its time is in ticks.

use std::collections::BTreeMap;

use lockstride::math::Random;
use lockstride_replay::net::MAX_PACKET_BYTES;

pub struct Network {
    pub random: Random,
    pub now: u32,
    /// The least time that a packet takes, and the most that it takes longer.
    pub delay: u32,
    pub jitter: u32,
    /// The percentages of packets that are lost, that come twice, and that bring garbage with them.
    pub loss: u64,
    pub doubles: u64,
    pub garbage: u64,
    /// For a sender and a receiver, the tick until which nothing gets through.
    pub cuts: BTreeMap<(u16, u16), u32>,
    /// Each packet with its arrival, its sender and its receiver.
    packets: Vec<(u32, u16, u16, Vec<u8>)>,
    pub bytes_sent: usize,
    pub longest: usize,
}

impl Network {
    /// One that only takes `delay` ticks.
    pub fn new(seed: u64, delay: u32) -> Self {
        let (random, cuts, packets) = (Random::new(seed, 0, 0, 0), BTreeMap::new(), Vec::new());
        Self {
            random,
            now: 0,
            delay,
            jitter: 0,
            loss: 0,
            doubles: 0,
            garbage: 0,
            cuts,
            packets,
            bytes_sent: 0,
            longest: 0,
        }
    }

    pub fn below(&mut self, bound: u32) -> u32 {
        self.random.below(bound.into()) as u32
    }

    /// Cuts `peer` off both ways for some ticks.
    pub fn isolate(&mut self, peer: u16, ticks: u32) {
        self.cuts.extend(
            (0..8)
                .flat_map(|other| [(peer, other), (other, peer)])
                .map(|pair| (pair, self.now + ticks)),
        );
    }

    pub fn send(&mut self, from: u16, to: u16, packet: Vec<u8>) {
        assert!(packet.len() <= MAX_PACKET_BYTES, "a datagram has {} bytes", packet.len());
        (self.bytes_sent, self.longest) =
            (self.bytes_sent + packet.len(), self.longest.max(packet.len()));
        if self.cuts.get(&(from, to)).is_some_and(|&until| self.now < until) {
            return;
        }
        let mut copies = vec![packet.clone(); usize::from(self.random.below(100) >= self.loss)];
        copies.extend((self.random.below(100) < self.doubles).then(|| packet.clone()));
        if self.random.below(100) < self.garbage {
            let (mut spoilt, index) = (packet.clone(), self.below(packet.len() as u32) as usize);
            spoilt[index] ^= 1 << self.below(8);
            let noise = (0..self.below(1500)).map(|_| self.random.bits() as u8).collect();
            copies.extend([spoilt, packet[..index].to_vec(), noise]);
        }
        for copy in copies {
            let arrival = self.now + self.delay + self.below(self.jitter + 1);
            self.packets.push((arrival, from, to, copy));
        }
    }

    /// The packets that have got to `peer`, each with its sender.
    pub fn deliver(&mut self, peer: u16) -> Vec<(u16, Vec<u8>)> {
        let arrived =
            self.packets.extract_if(.., |packet| packet.0 <= self.now && packet.2 == peer);
        arrived.map(|packet| (packet.1, packet.3)).collect()
    }
}

//! UDP between numbered peers, made worse on request.

use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

use lockstride::PlayerId;
use lockstride::math::Random;
use lockstride_replay::net::MAX_PACKET_BYTES;

pub struct Socket {
    socket: UdpSocket,
    /// Each peer's address, by its number.
    peers: Vec<SocketAddr>,
    /// In milliseconds. Each packet's is up to a third more or less, so they overtake each other.
    delay: u64,
    /// In percent.
    loss: u64,
    random: Random,
    held: Vec<(Instant, SocketAddr, Vec<u8>)>,
}

impl Socket {
    pub fn bind(
        address: SocketAddr,
        peers: Vec<SocketAddr>,
        delay: u64,
        loss: u64,
    ) -> io::Result<Self> {
        let (socket, random) =
            (UdpSocket::bind(address)?, Random::new(address.port().into(), 0, 0, 0));
        socket.set_nonblocking(true)?;
        Ok(Self { socket, peers, delay, loss, random, held: Vec::new() })
    }

    pub fn send(&mut self, to: PlayerId, packet: Vec<u8>) {
        let now = Instant::now();
        if let Some(&to) =
            self.peers.get(usize::from(to.0)).filter(|_| self.random.below(100) >= self.loss)
        {
            let delay = self.delay - self.delay / 3 + self.random.below(self.delay / 3 * 2 + 1);
            self.held.push((now + Duration::from_millis(delay), to, packet));
        }
        for (_, to, packet) in self.held.extract_if(.., |packet| packet.0 <= now) {
            // A packet that cannot be sent is one more that is lost.
            let _ = self.socket.send_to(&packet, to);
        }
    }

    /// The packets that have come from peers, each with its sender.
    pub fn receive(&mut self) -> Vec<(PlayerId, Vec<u8>)> {
        let (mut packets, mut buffer) = (Vec::new(), [0; MAX_PACKET_BYTES]);
        loop {
            match self.socket.recv_from(&mut buffer) {
                Ok((length, from)) => {
                    let sender = self.peers.iter().position(|&peer| peer == from);
                    packets.extend(
                        sender.map(|sender| (PlayerId(sender as u16), buffer[..length].to_vec())),
                    );
                }
                // On Windows a packet to a peer that has gone comes back as this error.
                Err(error) if error.kind() == io::ErrorKind::ConnectionReset => {}
                Err(_) => return packets,
            }
        }
    }
}

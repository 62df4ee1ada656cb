//! UDP for ggrs, on an address of one's choice, and made worse on request.

use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

use bincode::config::standard;
use lockstride::math::Random;
use lockstride_replay::net::ggrs::{Message, NonBlockingSocket};

const DATAGRAM: usize = 65_536;

pub struct Socket {
    socket: UdpSocket,
    /// In milliseconds. Each packet's is up to a third more or less, so they overtake each other.
    delay: u64,
    /// In percent.
    loss: u64,
    random: Random,
    held: Vec<(Instant, SocketAddr, Vec<u8>)>,
    buffer: Vec<u8>,
}

impl Socket {
    pub fn bind(address: SocketAddr, delay: u64, loss: u64) -> io::Result<Self> {
        let socket = UdpSocket::bind(address)?;
        socket.set_nonblocking(true)?;
        Ok(Self {
            socket,
            delay,
            loss,
            random: Random::new(address.port().into(), 0, 0, 0),
            held: Vec::new(),
            buffer: vec![0; DATAGRAM],
        })
    }

    fn release(&mut self) {
        let now = Instant::now();
        for (_, to, bytes) in self.held.extract_if(.., |packet| packet.0 <= now) {
            // A packet that cannot be sent is one more that is lost.
            let _ = self.socket.send_to(&bytes, to);
        }
    }
}

impl NonBlockingSocket<SocketAddr> for Socket {
    fn send_to(&mut self, message: &Message, &to: &SocketAddr) {
        if self.random.below(100) >= self.loss
            && let Ok(bytes) = bincode::serde::encode_to_vec(message, standard())
        {
            let delay = self.delay - self.delay / 3 + self.random.below(self.delay / 3 * 2 + 1);
            self.held.push((Instant::now() + Duration::from_millis(delay), to, bytes));
        }
        self.release();
    }

    fn receive_all_messages(&mut self) -> Vec<(SocketAddr, Message)> {
        self.release();
        let mut messages = Vec::new();
        while let Ok((length, from)) = self.socket.recv_from(&mut self.buffer) {
            let decoded = bincode::serde::decode_from_slice(
                &self.buffer[..length],
                standard().with_limit::<DATAGRAM>(),
            );
            messages.extend(decoded.ok().map(|(message, _)| (from, message)));
        }
        messages
    }
}

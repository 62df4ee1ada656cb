//! The ggrs session of one view, through which its members exchange their inputs.
//!
//! ggrs never sees a disconnection, which is what it cannot survive: a change of view ends the session, and the next
//! view has a new one. Its socket here passes on only inputs and their acknowledgements. The handshake is answered
//! on the spot, since the members have already met, and inputs are sent again at every tick, not by ggrs's clock. So
//! what a match does depends on nothing but its packets and its calls.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ggrs::{GgrsRequest, NonBlockingSocket, P2PSession, PlayerType, SessionBuilder};
use lockstride::PlayerId;
use serde::{Deserialize, Serialize};

use super::packet::{Inputs, PART, View, decode, encode};
use crate::net::streams::{Messages, Streams};
use crate::net::wire::{INPUT, Input};
use crate::net::{Config, NetError};

/// The most frames that a member may send beyond those that it has from all the others. Twice as many can then be
/// unacknowledged, and ggrs holds 128.
pub(super) const MOST_AHEAD: u32 = 56;
/// The prediction window that ggrs is given. It keeps twice as many inputs to decode against.
const WINDOW: usize = 60;

/// The layout of `ggrs::Message`, whose fields are private: a number that names the sender, and this.
#[derive(Debug, Serialize, Deserialize)]
enum Body {
    SyncRequest(u32),
    SyncReply(u32),
    Input { statuses: Vec<(bool, i32)>, is_leaving: bool, start: i32, ack: i32, bytes: Vec<u8> },
    InputAck(i32),
}

/// What passes through the session's socket.
#[derive(Debug, Default)]
struct Mail {
    incoming: Vec<(PlayerId, Body)>,
    outgoing: Vec<(PlayerId, Body)>,
}

#[derive(Clone, Default)]
struct Socket(Arc<Mutex<Mail>>);

impl Socket {
    fn mail(&self) -> MutexGuard<'_, Mail> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl NonBlockingSocket<PlayerId> for Socket {
    fn send_to(&mut self, message: &ggrs::Message, &to: &PlayerId) {
        match decode::<(u16, Body)>(&mut &encode(message)[..]) {
            Some((_, Body::SyncRequest(number))) => {
                self.mail().incoming.push((to, Body::SyncReply(number)))
            }
            Some((_, body)) => self.mail().outgoing.push((to, body)),
            None => {}
        }
    }

    fn receive_all_messages(&mut self) -> Vec<(PlayerId, ggrs::Message)> {
        let convert = |(from, body)| Some((from, decode(&mut &encode(&(1u16, body))[..])?));
        self.mail().incoming.drain(..).filter_map(convert).collect()
    }
}

/// The traffic with one other member.
#[derive(Debug)]
struct Link {
    /// The last of that member's frames that is here.
    received: i32,
    /// The frames that ggrs has last had for it, with their bytes.
    sent: ([i32; 2], Vec<u8>),
    /// The frames of the inputs that are being put together, with the pieces so far.
    pieces: ([i32; 2], BTreeMap<u8, Vec<u8>>),
}

pub(super) struct Exchange {
    view: View,
    own: usize,
    session: P2PSession<Config<PlayerId>>,
    socket: Socket,
    links: BTreeMap<PlayerId, Link>,
    streams: Streams,
    /// This player's bytes that are yet to be sent.
    pub outbox: VecDeque<u8>,
    /// The frames that are not yet confirmed, with nothing in place of what has not arrived.
    pub predicted: VecDeque<Messages>,
    /// How many frames are confirmed.
    confirmed: i32,
}

impl Exchange {
    pub fn new(view: View, own: PlayerId) -> Result<Self, NetError> {
        let (members, socket) = (view.members.iter().collect::<Vec<_>>(), Socket::default());
        let for_ever = Duration::from_secs(1 << 28);
        let mut builder = SessionBuilder::new()
            .with_num_players(members.len())?
            .with_max_prediction_window(WINDOW)
            .with_disconnect_timeout(for_ever)
            .with_disconnect_notify_delay(for_ever);
        for (handle, &member) in members.iter().enumerate() {
            builder = builder.add_player(
                if member == own { PlayerType::Local } else { PlayerType::Remote(member) },
                handle,
            )?;
        }
        let mut session = builder.start_p2p_session(socket.clone())?;
        // Each poll is one round trip of the handshake, and ggrs asks for five.
        (0..8).for_each(|_| session.poll_remote_clients());
        let link = || Link {
            received: -1,
            sent: ([0, -1], Vec::new()),
            pieces: ([0, -1], BTreeMap::new()),
        };
        Ok(Self {
            view,
            own: members.partition_point(|&member| member < own),
            session,
            socket,
            links: members
                .iter()
                .filter(|&&member| member != own)
                .map(|&member| (member, link()))
                .collect(),
            streams: Streams::new(members, None),
            outbox: VecDeque::new(),
            predicted: VecDeque::new(),
            confirmed: 0,
        })
    }

    /// How many frames this player has sent.
    pub fn frames(&self) -> i32 {
        self.session.current_frame()
    }

    pub fn receive(&mut self, from: PlayerId, inputs: Inputs) {
        let (
            Inputs { ballot, ack, frames: frames @ [start, last], part: [index, count], bytes },
            own,
        ) = (inputs, self.frames());
        let Some(link) = self.links.get_mut(&from).filter(|_| ballot == self.view.ballot) else {
            return;
        };
        self.socket.mail().incoming.push((from, Body::InputAck(ack)));
        let is_news = (0..=link.received + 1).contains(&start)
            && (link.received + 1..own + MOST_AHEAD as i32 + 1).contains(&last)
            && last >= link.pieces.0[1];
        if !is_news || index >= count {
            return;
        }
        if link.pieces.0 != frames {
            link.pieces = (frames, BTreeMap::new());
        }
        link.pieces.1.insert(index, bytes);
        if link.pieces.1.len() == usize::from(count) {
            let bytes: Vec<u8> =
                std::mem::take(&mut link.pieces.1).into_values().flatten().collect();
            if decoded_length(&bytes) == Some((last - start + 1) as u64 * (INPUT as u64 + 2)) {
                let statuses = vec![(false, -1); self.links.len() + 1];
                self.socket
                    .mail()
                    .incoming
                    .push((from, Body::Input { statuses, is_leaving: false, start, ack, bytes }));
            }
        }
    }

    /// Takes in what has arrived, and sends one more frame unless that would be over `most_ahead` of the slowest
    /// member. Returns the frames that are then confirmed.
    pub fn advance(&mut self, most_ahead: u32) -> Result<Vec<Messages>, NetError> {
        self.session.poll_remote_clients();
        self.session.events().for_each(drop);
        self.take_mail(false);
        if self.frames() - self.session.confirmed_frame() > most_ahead as i32 {
            return Ok(Vec::new());
        }
        self.session.add_local_input(self.own, Input::take_from(&mut self.outbox))?;
        for request in self.session.advance_frame()? {
            match request {
                GgrsRequest::SaveGameState { cell, frame } => cell.save(frame, None, None),
                GgrsRequest::LoadGameState { frame, .. } => {
                    self.predicted.truncate(
                        usize::try_from(frame - self.confirmed)
                            .map_err(|_| NetError::Unconfirmed)?,
                    );
                }
                GgrsRequest::AdvanceFrame { inputs } => {
                    let messages = self.streams.read(self.predicted.len(), &inputs)?;
                    self.predicted.push_back(messages.unwrap_or_default());
                }
            }
        }
        self.take_mail(true);
        let count = (self.session.confirmed_frame() + 1).min(self.frames()) - self.confirmed;
        self.confirmed += count;
        (0..count).for_each(|_| self.streams.confirm());
        Ok(self.predicted.drain(..count as usize).collect())
    }

    /// Notes what ggrs has sent. Inputs count only if it `has_advanced`, since any others come from its clock.
    fn take_mail(&mut self, has_advanced: bool) {
        let last = self.frames() - 1;
        for (to, body) in self.socket.mail().outgoing.drain(..) {
            match (self.links.get_mut(&to), body) {
                (Some(link), Body::InputAck(frame)) => link.received = frame,
                (Some(link), Body::Input { start, bytes, .. }) if has_advanced => {
                    link.sent = ([start, last], bytes)
                }
                _ => {}
            }
        }
    }

    /// The pieces of the latest inputs for each other member.
    pub fn inputs(&self) -> impl Iterator<Item = (PlayerId, Inputs)> {
        self.links.iter().flat_map(move |(&to, Link { received, sent: (frames, bytes), .. })| {
            let count = bytes.len().div_ceil(PART) as u8;
            bytes.chunks(PART).zip(0..).map(move |(piece, index)| {
                let (ballot, ack, part) = (self.view.ballot, *received, [index, count]);
                (to, Inputs { ballot, ack, frames: *frames, part, bytes: piece.to_vec() })
            })
        })
    }
}

/// The length that ggrs's run-length code expands to, or `None` if it is malformed. ggrs trusts that code.
///
/// Each run starts with a varint. If that is odd, it holds the length of a run of like bytes above its two lowest
/// bits. Otherwise it is twice the number of bytes that follow.
fn decoded_length(mut code: &[u8]) -> Option<u64> {
    let mut length = 0;
    while !code.is_empty() {
        let digits = code.iter().take(4).position(|byte| byte & 0x80 == 0)? + 1;
        let head = code
            .split_off(..digits)?
            .iter()
            .rfold(0, |head, byte| (head << 7) | usize::from(byte & 0x7F));
        length += if head & 1 == 1 { head >> 2 } else { code.split_off(..head >> 1)?.len() } as u64;
    }
    Some(length)
}

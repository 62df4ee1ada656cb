//! The datagrams of a match.
//!
//! Each is four bytes of checksum, the rules and the format version in two bytes each, and then a [`Packet`].
//! Every release lays the first eight out alike.

use lockstride::{FORMAT_VERSION, PlayerId, RULES_VERSION};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// No datagram of a [`Match`](super::Match) has more bytes than this.
pub const MAX_PACKET_BYTES: usize = 1200;
/// The most bytes of something longer that go in one datagram.
pub(super) const PART: usize = 1100;
const VERSIONS: [u16; 2] = [RULES_VERSION as u16, FORMAT_VERSION as u16];

/// A set of players, with a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Players(pub u32);

impl Players {
    pub fn has(self, player: PlayerId) -> bool {
        self.0.checked_shr(player.0.into()).is_some_and(|bits| bits & 1 == 1)
    }

    pub fn with(self, player: PlayerId) -> Self {
        Self(self.0 | 1u32.checked_shl(player.0.into()).unwrap_or(0))
    }

    pub fn without(self, others: Self) -> Self {
        Self(self.0 & !others.0)
    }

    pub fn are_among(self, others: Self) -> bool {
        self.without(others).0 == 0
    }

    /// By rising id.
    pub fn iter(self) -> impl Iterator<Item = PlayerId> + Clone {
        (0..32).map(PlayerId).filter(move |&player| self.has(player))
    }

    /// Where a match has split, the group with the higher rank is the match: the larger, or else the one with the
    /// lowest id.
    pub fn rank(self) -> (u32, u32) {
        (self.0.count_ones(), self.0.reverse_bits())
    }
}

impl FromIterator<PlayerId> for Players {
    fn from_iter<I: IntoIterator<Item = PlayerId>>(players: I) -> Self {
        players.into_iter().fold(Self(0), Self::with)
    }
}

/// Names one attempt to change who plays: a rising number, and the player who made the attempt.
pub(super) type Ballot = (u32, u16);

/// Who plays from some position of the history on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct View {
    pub ballot: Ballot,
    pub members: Players,
    /// Those of the members who were not in the view before.
    pub joiners: Players,
    /// The position of the view's own entry in the history. It is zero in a proposal.
    pub start: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Role {
    /// A player, before the match has started.
    #[default]
    Waiting,
    /// A member of its view.
    Seated,
    /// It copies the history from a member: a spectator, or a player who is catching up.
    Following,
    /// A player who has caught up, and asks to be a member.
    Applying,
    /// It takes no part: it has left, or been left behind.
    Out,
}

/// All that a peer tells the others about itself. It is sent again and again, so none has to arrive.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Status {
    /// The sender's clock, in ticks.
    pub time: u32,
    /// The last `time` that the sender has had from the receiver, plus the ticks for which it has had it.
    pub echo: Option<u32>,
    /// Digests of the scenario with the number of players, and of the world at the start.
    pub origin: [u64; 2],
    pub role: Role,
    /// The last view in the sender's history, and a later one that is decided but not yet there.
    pub view: View,
    pub decided: Option<View>,
    /// The view that the sender proposes, as the leader.
    pub proposal: Option<View>,
    /// The highest ballot that the sender has agreed to. While that is above its view's, its history stands still.
    pub promised: Ballot,
    /// The length of its history, and the number of frames that it has sent in its view.
    pub position: u64,
    pub frames: i32,
    /// Whom it hears, and whom of those it can play on with.
    pub hears: Players,
    pub group: Players,
    pub kicked: Players,
    /// Whether the match is to start without those who are missing.
    pub is_impatient: bool,
    /// Its last confirmed tick that is to be compared, with the digest of all hashes up to it.
    pub report: Option<(u32, [u8; 32])>,
}

/// A piece of the latest inputs that one member's ggrs session has for another's.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Inputs {
    pub ballot: Ballot,
    /// The last of the receiver's frames that the sender has.
    pub ack: i32,
    /// The frames that the whole covers.
    pub frames: [i32; 2],
    /// This piece's index, and the number of pieces.
    pub part: [u8; 2],
    pub bytes: Vec<u8>,
}

/// Something that one peer fetches from another. A request may leave its end open, and the answer says where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Item {
    /// The history from one position to another, if it has `digest` at the first. A member that catches up names
    /// the `ballot` that it does so for.
    History { from: u64, digest: u64, to: u64, ballot: Option<Ballot> },
    /// A save, made at this position.
    Save(Option<u64>),
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Packet {
    Status(Status),
    Inputs(Inputs),
    /// Asks for the parts with these indices.
    Request(Item, Vec<u32>),
    Part {
        item: Item,
        length: u32,
        index: u32,
        bytes: Vec<u8>,
    },
    /// The sender cannot give that: its history is another, or the save has expired.
    Refusal(Item),
}

/// Why a datagram is of no use.
pub(super) enum Unreadable {
    Garbage,
    OtherVersion,
}

fn checksum(match_id: u64, bytes: &[u8]) -> [u8; 4] {
    (digest(match_id, bytes) as u32).to_le_bytes()
}

/// Eight bytes of the hash of `before` and `bytes`.
pub(super) fn digest(before: u64, bytes: &[u8]) -> u64 {
    let hash = blake3::Hasher::new().update(&before.to_le_bytes()).update(bytes).finalize();
    u64::from_le_bytes(std::array::from_fn(|index| hash.as_bytes()[index]))
}

pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, bincode::config::standard()).unwrap_or_default()
}

/// Takes one value off the front of `bytes`. serde trusts no length for more than a megabyte.
pub(super) fn decode<T: DeserializeOwned>(bytes: &mut &[u8]) -> Option<T> {
    let (value, length) =
        bincode::serde::decode_from_slice(bytes, bincode::config::standard()).ok()?;
    *bytes = &bytes[length..];
    Some(value)
}

/// Puts the checksum and the versions before the bytes of a packet.
pub(super) fn seal(match_id: u64, packet: &[u8]) -> Vec<u8> {
    let body = [VERSIONS.map(u16::to_le_bytes).as_flattened(), packet].concat();
    [&checksum(match_id, &body)[..], &body].concat()
}

impl Packet {
    pub fn read(match_id: u64, datagram: &[u8]) -> Result<Self, Unreadable> {
        let is_sound = |(sum, body): &(&[u8; 4], &[u8])| {
            datagram.len() <= MAX_PACKET_BYTES && **sum == checksum(match_id, body)
        };
        let (_, body) = datagram.split_first_chunk().filter(is_sound).ok_or(Unreadable::Garbage)?;
        let mut rest = body
            .strip_prefix(VERSIONS.map(u16::to_le_bytes).as_flattened())
            .ok_or(Unreadable::OtherVersion)?;
        decode(&mut rest).ok_or(Unreadable::Garbage)
    }
}

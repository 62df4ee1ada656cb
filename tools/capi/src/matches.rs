//! Matches. The host carries the packets, and takes each final tick into a world of its own.

use std::collections::VecDeque;
use std::time::Duration;

use lockstride::{Command, PlayerId, World};
use lockstride_replay::net::{self, MAX_PACKET_BYTES, Match, MatchSettings, MatchState, Notice};

use crate::border::{LsStatus, Out, Result, check_reserved, fill, guard, short, slice, zero};
use crate::commands::List;
use crate::handles::{LsCommands, LsMatch, LsWorld, Object};
use crate::scenario::refused;
use crate::types::LS_NONE;
use crate::world::Game;

/// The most bytes of a packet.
pub const LS_MAX_PACKET_BYTES: usize = 1200;
const _: () = assert!(LS_MAX_PACKET_BYTES == MAX_PACKET_BYTES);

/// How one peer takes part. Only `players` and `match_id` have to be the same on all.
#[repr(C)]
pub struct LsMatchSettings {
    /// Packets with another number are ignored.
    pub match_id: u64,
    /// How many may play, from 1 to 32.
    pub players: u32,
    /// This peer. Those from `players` up to 255 are spectators.
    pub own: u32,
    /// The ticks between sending a command and applying it. 0 means no delay, and not a default.
    pub input_delay: u32,
    /// The most ticks that are predicted; 0 for lockstep. With `input_delay`, at most 56.
    pub rollback: u32,
    /// How long a player may be silent, in milliseconds; 0 for five seconds.
    pub timeout_ms: u32,
    /// Whether the game has a state of its own, which a peer that joins needs.
    pub has_state: u32,
    /// Must be zero.
    pub reserved: [u32; 4],
}

/// What a peer is doing.
#[repr(C)]
pub enum LsMatchState {
    /// The match has not started, or this peer has found nobody who plays.
    LsMatchWaiting,
    LsMatchPlaying,
    /// The players are agreeing on who plays.
    LsMatchRegrouping,
    /// This player is catching up.
    LsMatchJoining,
    LsMatchWatching,
    /// This player has left, or the others have gone on without it. It can rejoin.
    LsMatchOut,
    LsMatchKicked,
}

/// How a match stands.
#[repr(C)]
pub struct LsMatchStatus {
    /// An `LsMatchState`.
    pub state: u32,
    /// A bit for each player that the start is waiting for.
    pub missing: u32,
    /// Whether another peer waits for `ls_match_give_state`.
    pub wants_state: u32,
    /// Whether the tick of `ls_match_stop_at` is final, and compared with every player's.
    pub is_finished: u32,
    /// Room for a later release. It is set to zero.
    pub reserved: [u32; 4],
}

/// What one peer knows of another.
#[repr(C)]
pub struct LsPeer {
    pub is_playing: u32,
    /// The round trip, and the time since it was last heard. `LS_NONE` if it never was.
    pub ping_ms: u32,
    pub silence_ms: u32,
    /// Room for a later release. It is set to zero.
    pub reserved: [u32; 3],
}

/// A packet to send.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct LsPacket {
    pub to: u32,
    pub length: u32,
    pub bytes: [u8; LS_MAX_PACKET_BYTES],
}

/// What `ls_match_next` has to tell.
#[repr(C)]
pub enum LsNoticeKind {
    /// The world has taken the step to `tick`, which is final.
    LsNoticeTick,
    /// `player` is gone from `tick` on. Every peer is told just before that tick.
    LsNoticeLeft,
    /// Likewise, `player` is back.
    LsNoticeJoined,
    /// The world has become another peer's, at `tick`. `ls_match_loaded_state` has the game's state.
    LsNoticeLoaded,
    /// `player`'s hashes differ from this peer's, in the second up to `tick`.
    LsNoticeDesync,
    /// The start has waited a whole timeout for `player`.
    LsNoticeMissing,
}

/// One thing that has happened in a match.
#[repr(C)]
pub struct LsNotice {
    /// An `LsNoticeKind`.
    pub kind: u32,
    pub player: u32,
    pub tick: u32,
    /// Room for a later release. It is set to zero.
    pub reserved: [u32; 3],
}

/// Something that the host has yet to take.
enum Happening {
    Tick(World, Vec<Command>),
    Loaded(World, Vec<u8>),
    Other(LsNoticeKind, PlayerId, u32),
}

/// Stands in for the host's game, which only learns of what is final.
#[derive(Default)]
struct Queue {
    happenings: VecDeque<Happening>,
    /// Worlds that the host has taken, whose memory is used again.
    spare: Vec<World>,
    has_state: bool,
    wants_state: bool,
    /// The game's state, with the tick that it is of.
    given: Option<(u32, Vec<u8>)>,
    loaded: Vec<u8>,
    /// The tick of the last world that the host has taken.
    tick: u32,
}

impl net::Game for Queue {
    fn confirmed(&mut self, world: &World, commands: &[Command]) {
        let mut copy = self.spare.pop().unwrap_or_else(|| world.clone());
        copy.clone_from(world);
        self.happenings.push_back(Happening::Tick(copy, commands.to_vec()));
    }

    fn state_for_joiner(&mut self, world: &World) -> Option<Vec<u8>> {
        let given = self.given.take().filter(|given| given.0 == world.tick()).map(|given| given.1);
        self.wants_state = self.has_state && given.is_none();
        given.or_else(|| (!self.has_state).then(Vec::new))
    }

    fn load_joined_state(&mut self, world: &World, state: &[u8]) {
        self.happenings.push_back(Happening::Loaded(world.clone(), state.to_vec()));
    }
}

struct Peer {
    game: Match,
    queue: Queue,
    packets: Vec<LsPacket>,
}

impl Object for Peer {
    const KIND: &str = "match";
}

impl Peer {
    fn advance(&mut self) -> Result {
        self.game.advance(&mut self.queue).map_err(refused)?;
        self.packets.extend(self.game.take_packets().into_iter().map(|packet| {
            let mut bytes = [0; LS_MAX_PACKET_BYTES];
            bytes[..packet.bytes.len()].copy_from_slice(&packet.bytes);
            LsPacket { to: packet.to.0.into(), length: packet.bytes.len() as u32, bytes }
        }));
        let happenings = &mut self.queue.happenings;
        for notice in self.game.notices() {
            let (kind, player, tick) = match notice {
                Notice::Left { player, tick, .. } => (LsNoticeKind::LsNoticeLeft, player, tick),
                Notice::Joined { player, tick, .. } => (LsNoticeKind::LsNoticeJoined, player, tick),
                Notice::Desync { player, tick, .. } => {
                    happenings.push_back(Happening::Other(
                        LsNoticeKind::LsNoticeDesync,
                        player,
                        tick,
                    ));
                    continue;
                }
                Notice::Missing(players) => {
                    happenings.extend(
                        players.into_iter().map(|player| {
                            Happening::Other(LsNoticeKind::LsNoticeMissing, player, 0)
                        }),
                    );
                    continue;
                }
                _ => continue,
            };
            let index = happenings
                .iter()
                .rposition(|it| matches!(it, Happening::Tick(world, _) if world.tick() == tick));
            happenings
                .insert(index.unwrap_or(happenings.len()), Happening::Other(kind, player, tick));
        }
        Ok(())
    }

    /// Takes the first happening into the host's world and list.
    fn next(&mut self, game: &mut Game, commands: &mut Vec<Command>) -> Result<LsNotice> {
        let queue = &mut self.queue;
        let nothing = || LsStatus::LsNotFound.because("nothing more has happened");
        if let Happening::Loaded(..) = queue.happenings.front().ok_or_else(nothing)? {
            game.check_not_recording()?;
        }
        let (kind, player, tick) = match queue.happenings.pop_front().ok_or_else(nothing)? {
            Happening::Tick(world, applied) => {
                (*commands, queue.tick) = (applied, world.tick());
                game.advance(commands, |own| own.clone_from(&world))?;
                queue.spare.push(world);
                (LsNoticeKind::LsNoticeTick, LS_NONE, queue.tick)
            }
            Happening::Loaded(world, state) => {
                game.world.clone_from(&world);
                game.before.clear();
                (queue.loaded, queue.tick) = (state, world.tick());
                (LsNoticeKind::LsNoticeLoaded, LS_NONE, queue.tick)
            }
            Happening::Other(kind, player, tick) => (kind, player.0.into(), tick),
        };
        Ok(LsNotice { kind: kind as u32, player, tick, reserved: [0; 3] })
    }
}

fn with(handle: LsMatch, work: impl FnOnce(&mut Peer) -> Result) -> LsStatus {
    guard(|| Peer::with(handle, work))
}

/// Does something to a match that cannot fail.
fn tell(handle: LsMatch, work: impl FnOnce(&mut Match)) -> LsStatus {
    with(handle, |peer| {
        work(&mut peer.game);
        Ok(())
    })
}

/// One peer of a match, which starts from a copy of `world`. If the others are playing already, it joins them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_match_new(
    world: LsWorld,
    settings: *const LsMatchSettings,
    out: *mut LsMatch,
) -> LsStatus {
    guard(|| {
        let (given, out) = (&slice("settings", settings, 1)?[0], Out::new(out)?);
        check_reserved("LsMatchSettings", &given.reserved)?;
        let mut settings = MatchSettings::new(
            short("players", given.players)?,
            PlayerId(short("own", given.own)?),
        );
        (settings.input_delay, settings.rollback, settings.match_id) =
            (given.input_delay, given.rollback, given.match_id);
        if given.timeout_ms != 0 {
            settings.timeout = Duration::from_millis(given.timeout_ms.into());
        }
        let world = Game::with(world, |game| Ok(game.world.clone()))?;
        let queue =
            Queue { has_state: given.has_state != 0, tick: world.tick(), ..Queue::default() };
        let game =
            Match::new(world, settings).map_err(|cause| LsStatus::LsBadArgument.because(cause))?;
        out.set(Peer { game, queue, packets: Vec::new() }.into_handle()?)
    })
}

/// Hands over a packet that has come from a peer. Any bytes are safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_match_receive(
    game: LsMatch,
    from: u32,
    bytes: *const u8,
    length: u32,
) -> LsStatus {
    with(game, |peer| {
        peer.game.receive(PlayerId(short("from", from)?), slice("bytes", bytes, length)?);
        Ok(())
    })
}

/// Sends a list of commands as this player's. They are applied together, and once.
#[unsafe(no_mangle)]
pub extern "C" fn ls_match_send(game: LsMatch, commands: LsCommands) -> LsStatus {
    with(game, |peer| List::with(commands, |list| peer.game.send(&list.commands).map_err(refused)))
}

/// Call it once for each tick of real time. Then take the packets, and call `ls_match_next` until it finds nothing.
/// `LS_BAD_INPUT` means that a player has other rules, another scenario or another start.
#[unsafe(no_mangle)]
pub extern "C" fn ls_match_advance(game: LsMatch) -> LsStatus {
    with(game, Peer::advance)
}

/// Takes the packets to send, if all fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_match_take_packets(
    game: LsMatch,
    out: *mut LsPacket,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    zero(count);
    with(game, |peer| {
        fill(peer.packets.iter().copied(), (out, capacity, count)).map(|()| peer.packets.clear())
    })
}

/// The next thing that has happened, or `LS_NOT_FOUND`. A tick is taken in `world` as by `ls_world_step`, with its
/// events and its log, and its commands replace those of the list unless that is 0. A world that is being
/// recorded cannot take `LS_NOTICE_LOADED`: end its log, and call again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_match_next(
    game: LsMatch,
    world: LsWorld,
    commands: LsCommands,
    out: *mut LsNotice,
) -> LsStatus {
    with(game, |peer| {
        let out = Out::new(out)?;
        out.set(Game::with(world, |world| match commands {
            0 => peer.next(world, &mut Vec::new()),
            _ => List::with(commands, |list| peer.next(world, &mut list.commands)),
        })?)
    })
}

/// Makes `world` equal to the newest, which with rollback may rest on a prediction. It is for drawing, so do not
/// give the world that takes the final ticks.
#[unsafe(no_mangle)]
pub extern "C" fn ls_match_predicted(game: LsMatch, world: LsWorld) -> LsStatus {
    with(game, |peer| {
        Game::with(world, |game| {
            game.check_not_recording()?;
            game.advance(&[], |own| own.clone_from(peer.game.world()))
        })
    })
}

/// How the match stands.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_match_status(game: LsMatch, out: *mut LsMatchStatus) -> LsStatus {
    with(game, |Peer { game, queue, .. }| {
        let state = match game.state() {
            MatchState::Playing => LsMatchState::LsMatchPlaying,
            MatchState::Regrouping => LsMatchState::LsMatchRegrouping,
            MatchState::Joining => LsMatchState::LsMatchJoining,
            MatchState::Watching => LsMatchState::LsMatchWatching,
            MatchState::Out => LsMatchState::LsMatchOut,
            MatchState::Kicked => LsMatchState::LsMatchKicked,
            _ => LsMatchState::LsMatchWaiting,
        };
        Out::new(out)?.set(LsMatchStatus {
            state: state as u32,
            missing: game.missing().iter().map(|player| 1 << player.0).sum(),
            wants_state: queue.wants_state.into(),
            is_finished: game.is_finished().into(),
            reserved: [0; 4],
        })
    })
}

/// What this peer knows of another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_match_peer(game: LsMatch, peer: u32, out: *mut LsPeer) -> LsStatus {
    with(game, |own| {
        let status = own.game.peer(PlayerId(short("peer", peer)?));
        let [ping_ms, silence_ms] = [status.ping, status.silence]
            .map(|time| time.map_or(LS_NONE, |time| time.as_millis() as u32));
        Out::new(out)?.set(LsPeer {
            is_playing: status.is_playing.into(),
            ping_ms,
            silence_ms,
            reserved: [0; 3],
        })
    })
}

/// Gives the game's own state as of the last tick that it has taken. Call it before `ls_match_advance`, whenever
/// the status has `wants_state`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_match_give_state(
    game: LsMatch,
    bytes: *const u8,
    length: u32,
) -> LsStatus {
    with(game, |Peer { queue, .. }| {
        (queue.given, queue.wants_state) =
            (Some((queue.tick, slice("bytes", bytes, length)?.to_vec())), false);
        Ok(())
    })
}

/// The game's state that came with the last `LS_NOTICE_LOADED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_match_loaded_state(
    game: LsMatch,
    out: *mut u8,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    zero(count);
    with(game, |peer| fill(peer.queue.loaded.iter().copied(), (out, capacity, count)))
}

/// Starts with the players who are there. The others can join later.
#[unsafe(no_mangle)]
pub extern "C" fn ls_match_start_without_missing(game: LsMatch) -> LsStatus {
    tell(game, Match::start_without_missing)
}

/// Puts a player out of the match for good.
#[unsafe(no_mangle)]
pub extern "C" fn ls_match_kick(game: LsMatch, player: u32) -> LsStatus {
    with(game, |peer| short("player", player).map(|player| peer.game.kick(PlayerId(player))))
}

/// Leaves the match. Go on for a moment, so that the others hear of it.
#[unsafe(no_mangle)]
pub extern "C" fn ls_match_leave(game: LsMatch) -> LsStatus {
    tell(game, Match::leave)
}

/// Joins the others again, after `LS_MATCH_OUT`.
#[unsafe(no_mangle)]
pub extern "C" fn ls_match_rejoin(game: LsMatch) -> LsStatus {
    tell(game, Match::rejoin)
}

/// Takes no step after `tick`. Every peer must name the same, before it gets there.
#[unsafe(no_mangle)]
pub extern "C" fn ls_match_stop_at(game: LsMatch, tick: u32) -> LsStatus {
    tell(game, |game| game.stop_at(tick))
}

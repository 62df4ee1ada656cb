use std::collections::{BTreeSet, VecDeque};
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use ggrs::{
    Frame, GgrsError, GgrsEvent, GgrsRequest, InputStatus, P2PSession, SpectatorSession,
    SyncTestSession,
};
use lockstride::{Command, PlayerId, World};

use super::ledger::Ledger;
use super::streams::Streams;
use super::timeline::Timeline;
use super::wire::{Greeting, Input, Message};
use super::{Address, Config, Game, NetError, Notice};
use crate::Recorder;

/// A world that follows a ggrs session.
///
/// It takes no step until every player has shown the same rules, scenario and state. The world may be
/// at any tick, which is how a late joiner comes in: all start a new session from one save.
///
/// It outlasts a drop-out only if one peer remains. A [`Match`](super::Match) has no such limit.
pub struct Session<A: Address> {
    link: Link<A>,
    timeline: Timeline,
    ledger: Ledger<A>,
    outboxes: Vec<Outbox>,
    streams: Streams,
    /// How many frames are confirmed.
    confirmed: Frame,
    /// The players whom ggrs has disconnected, as of the newest frame.
    absent: BTreeSet<PlayerId>,
    /// A player whose drop-out has ended the session.
    lost: Option<PlayerId>,
}

type Requests<A> = Vec<GgrsRequest<Config<A>>>;

enum Link<A: Address> {
    Players(Box<P2PSession<Config<A>>>),
    Spectator(Box<SpectatorSession<Config<A>>>),
    SyncTest(Box<SyncTestSession<Config<A>>>),
}

/// What a local player has yet to send.
struct Outbox {
    player: PlayerId,
    stream: VecDeque<u8>,
    /// ggrs keeps the first input that it is given for a frame, also if it then stalls.
    offered: Option<(Frame, Input)>,
}

impl Outbox {
    fn input_for(&mut self, frame: Frame) -> (usize, Input) {
        let kept = self.offered.filter(|offered| offered.0 == frame);
        let offered = self
            .offered
            .insert(kept.unwrap_or_else(|| (frame, Input::take_from(&mut self.stream))));
        (self.player.0.into(), offered.1)
    }
}

impl<A: Address> Session<A> {
    /// For a peer with players on it.
    pub fn players(session: P2PSession<Config<A>>, world: World) -> Self {
        let (timeline, local) =
            (Timeline::new(world, !session.in_lockstep_mode()), session.local_player_handles());
        Self::new(session.num_players(), Link::Players(session.into()), timeline, local)
    }

    /// For a peer that only watches. Build it with a prediction window of 64, whatever the players have:
    /// ggrs keeps twice that many inputs to decode against, and with too few one lost packet stalls it.
    pub fn spectator(session: SpectatorSession<Config<A>>, world: World) -> Self {
        let timeline = Timeline::new(world, false);
        Self::new(session.num_players(), Link::Spectator(session.into()), timeline, Vec::new())
    }

    /// For one peer that rolls back at every frame, to find desyncs alone. Every player is local.
    pub fn sync_test(session: SyncTestSession<Config<A>>, world: World) -> Self {
        let (players, mut timeline) = (session.num_players(), Timeline::new(world, true));
        timeline.is_thorough = true;
        Self::new(players, Link::SyncTest(session.into()), timeline, (0..players).collect())
    }

    fn new(players: usize, link: Link<A>, timeline: Timeline, local: Vec<usize>) -> Self {
        let greeting = Greeting::of(timeline.newest());
        let outbox = |handle: usize| {
            let mut stream = VecDeque::new();
            Message::Greeting(greeting).write(&mut stream);
            Outbox { player: PlayerId(handle as u16), stream, offered: None }
        };
        Self {
            outboxes: local.into_iter().map(outbox).collect(),
            link,
            timeline,
            ledger: Ledger::new(players),
            streams: Streams::new((0..players as u16).map(PlayerId).collect(), Some(greeting)),
            confirmed: 0,
            absent: BTreeSet::new(),
            lost: None,
        }
    }

    /// Records the confirmed ticks from now on.
    pub fn record(&mut self, writer: impl Write + Send + Sync + 'static) -> io::Result<()> {
        self.ledger.recorder = Some(Recorder::new(
            Box::new(writer) as Box<dyn Write + Send + Sync>,
            self.confirmed(),
        )?);
        Ok(())
    }

    /// Sends commands from a local player. They are applied together, as that player's, in the tick in
    /// which their last byte travels: 127 bytes go with each frame.
    pub fn send(&mut self, player: PlayerId, commands: &[Command]) -> Result<(), NetError> {
        let outbox = self
            .outboxes
            .iter_mut()
            .find(|outbox| outbox.player == player)
            .ok_or(NetError::NotLocal(player))?;
        if commands.is_empty() || Message::Commands(commands.to_vec()).write(&mut outbox.stream) {
            Ok(())
        } else {
            Err(NetError::TooLarge)
        }
    }

    /// Sends and receives. Call it often, between ticks too.
    pub fn poll(&mut self) {
        match &mut self.link {
            // Any further packet would tell the others of a disconnection, and have them rewind too far.
            Link::Players(_) if self.lost.is_some() => {}
            Link::Players(session) => session.poll_remote_clients(),
            Link::Spectator(session) => session.poll_remote_clients(),
            Link::SyncTest(_) => {}
        }
        self.take_events();
    }

    /// Moves ggrs's events to the notices, and notes a drop-out that the session cannot outlast.
    fn take_events(&mut self) {
        let events: Vec<_> = match &mut self.link {
            Link::Players(session) => session.events().collect(),
            Link::Spectator(session) => session.events().collect(),
            Link::SyncTest(_) => Vec::new(),
        };
        for event in events {
            if let (GgrsEvent::Disconnected { addr }, Link::Players(session)) = (&event, &self.link)
            {
                let (remote, theirs) =
                    (session.remote_player_handles(), session.handles_by_address(addr.clone()));
                let (gone, others): (Vec<_>, Vec<_>) =
                    remote.into_iter().partition(|handle| theirs.contains(handle));
                let gone = gone.into_iter().min().filter(|_| !others.is_empty());
                self.lost = self.lost.or(gone.map(|handle| PlayerId(handle as u16)));
            }
            self.ledger.notices.push(Notice::Network(event));
        }
    }

    /// Call it once for each tick of real time. The world may take no step, while it waits for others, or
    /// several, in a rollback.
    pub fn advance(&mut self, game: &mut impl Game) -> Result<(), NetError> {
        self.poll();
        if let Some(player) = self.lost {
            // Peers that have finished are free to go.
            return if self.is_finished() { Ok(()) } else { Err(NetError::PlayerLost(player)) };
        }
        // ggrs polls once more, and a timeout may fall just then.
        let requests = catch_unwind(AssertUnwindSafe(|| self.requests()));
        self.take_events();
        let requests = match (self.lost, requests) {
            (Some(player), _) => return Err(NetError::PlayerLost(player)),
            (None, requests) => requests.map_err(|_| NetError::Unconfirmed)?,
        };
        let (requests, confirmed) = match requests {
            Err(GgrsError::NotSynchronized | GgrsError::PredictionThreshold) => return Ok(()),
            result => result?,
        };
        for request in requests {
            match request {
                GgrsRequest::SaveGameState { cell, frame } => {
                    cell.save(frame, None, Some(self.timeline.current().hash().short().into()))
                }
                GgrsRequest::LoadGameState { frame, .. } => {
                    let kept = usize::try_from(frame - self.confirmed).ok();
                    self.timeline.cursor = kept
                        .filter(|&kept| kept <= self.timeline.cursor)
                        .ok_or(NetError::Unconfirmed)?;
                }
                GgrsRequest::AdvanceFrame { inputs } => {
                    let statuses = (0..).map(PlayerId).zip(inputs.iter().map(|input| input.1));
                    self.absent = statuses
                        .filter(|each| each.1 == InputStatus::Disconnected)
                        .map(|each| each.0)
                        .collect();
                    let messages = self.streams.read(self.timeline.cursor, &inputs)?;
                    self.timeline.advance(messages.as_ref(), &self.absent, game);
                    if confirmed.is_none() {
                        self.confirm(Frame::MAX, game);
                    }
                }
            }
        }
        self.confirm(confirmed.unwrap_or(0), game);
        Ok(())
    }

    /// With them, how many frames will never be loaded again; none if that holds for each at once.
    fn requests(&mut self) -> Result<(Requests<A>, Option<Frame>), GgrsError> {
        Ok(match &mut self.link {
            Link::Spectator(session) => (session.advance_frame()?, None),
            Link::Players(session) => {
                for outbox in &mut self.outboxes {
                    let (handle, input) = outbox.input_for(session.current_frame());
                    session.add_local_input(handle, input)?;
                }
                let requests = session.advance_frame()?;
                // With sparse saving, ggrs goes back to its last save even if that is long confirmed.
                let saves = requests.iter().filter_map(|request| {
                    if let GgrsRequest::SaveGameState { frame, .. } = request {
                        Some(*frame)
                    } else {
                        None
                    }
                });
                let settled = saves.max().unwrap_or(0).min(session.confirmed_frame() + 1);
                (requests, (!session.in_lockstep_mode()).then_some(settled))
            }
            Link::SyncTest(session) => {
                for outbox in &mut self.outboxes {
                    let (handle, input) = outbox.input_for(session.current_frame());
                    session.add_local_input(handle, input)?;
                }
                (
                    session.advance_frame()?,
                    Some(session.current_frame() - session.check_distance() as Frame),
                )
            }
        })
    }

    fn confirm(&mut self, frames: Frame, game: &mut impl Game) {
        while self.confirmed < frames && self.timeline.cursor > 0 {
            self.confirmed += 1;
            self.streams.confirm();
            if let Some((tick, hash)) = self.ledger.confirm(&mut self.timeline, game) {
                self.outboxes
                    .iter_mut()
                    .for_each(|outbox| _ = Message::Report(tick, hash).write(&mut outbox.stream));
            }
        }
    }

    /// What has come up since the last call.
    pub fn notices(&mut self) -> Vec<Notice<A>> {
        self.take_events();
        std::mem::take(&mut self.ledger.notices)
    }

    /// The newest world, to draw. In rollback it may rest on a prediction.
    pub fn world(&self) -> &World {
        self.timeline.newest()
    }

    /// The world at the last tick that is final: the one to save for a late joiner.
    pub fn confirmed(&self) -> &World {
        self.timeline.confirmed().1
    }

    /// By how many frames this peer is ahead of the others. If it is, tick a little more slowly.
    pub fn frames_ahead(&self) -> i32 {
        match &self.link {
            Link::Players(session) => session.frames_ahead(),
            Link::Spectator(session) => -(session.frames_behind_host() as i32),
            Link::SyncTest(_) => 0,
        }
    }

    /// How often the world has gone back.
    pub fn rollbacks(&self) -> u64 {
        self.timeline.rollbacks
    }

    /// Takes no step after `tick`, and drops later commands. Every peer must name the same, before it gets there.
    pub fn stop_at(&mut self, tick: u32) {
        self.timeline.last_tick = tick;
    }

    /// Whether that tick is confirmed, and compared with every player's. Others may still wait for this
    /// peer's packets, so [`advance`](Self::advance) for another second before leaving.
    pub fn is_finished(&self) -> bool {
        self.ledger.has_compared(self.timeline.last_tick, &self.absent)
    }

    /// Ends the log, and returns the confirmed world.
    pub fn finish(mut self) -> io::Result<World> {
        let world = self.confirmed().clone();
        self.ledger.end_log(&world)?;
        Ok(world)
    }
}

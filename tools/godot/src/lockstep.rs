//! A lockstep match that steps a simulation, and carries the players' orders.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use godot::global::Error;
use godot::prelude::*;
use lockstride::{Action, Command, PlayerId, World};
use lockstride_replay::net::{Game, Match, MatchSettings, MatchState, Notice, OutgoingPacket};

use crate::signals;
use crate::simulation::LockstrideSimulation;
use crate::space::{agent_ids, packed, whole};

/// One peer of a lockstep match, with no transport.
///
/// `LockstrideSession` runs one over a `MultiplayerPeer`, and describes what the calls mean. This
/// class is for that script, and may change.
#[derive(GodotClass)]
#[class(no_init, base = RefCounted)]
pub struct LockstrideMatch {
    game: Match,
    scene: Scene,
}

/// The rest of the game, as the match sees it.
struct Scene {
    simulation: Gd<LockstrideSimulation>,
    /// The script that has the signals and the game's state.
    session: Gd<Object>,
    /// The commands of the step under way.
    applied: Vec<Command>,
}

#[godot_api]
impl LockstrideMatch {
    /// A peer that starts from the simulation as it is, and takes its steps from now on. Null on
    /// an error.
    #[func]
    fn create(
        mut simulation: Gd<LockstrideSimulation>,
        session: Gd<Object>,
        players: i64,
        own: i64,
        input_delay: i64,
        timeout: f64,
    ) -> Option<Gd<Self>> {
        let mut owner = simulation.bind_mut();
        let game = owner.world().and_then(|world| {
            ensure!(!owner.is_in_match, "the world is in a session already");
            let own = PlayerId(whole("a player", own)?);
            let mut settings = MatchSettings::new(whole("the players", players)?, own);
            settings.input_delay = whole("the input delay", input_delay)?;
            settings.timeout = Duration::try_from_secs_f64(timeout).context("the timeout")?;
            Ok(Some(Match::new(world.clone(), settings)?))
        });
        let game = owner.or_report(game)?;
        owner.is_in_match = true;
        drop(owner);
        Some(Gd::from_object(Self {
            game,
            scene: Scene { simulation, session, applied: Vec::new() },
        }))
    }

    /// Hands over a packet. Any bytes are safe.
    #[func]
    fn receive(&mut self, from: i64, packet: PackedByteArray) {
        if let Ok(from) = from.try_into() {
            self.game.receive(PlayerId(from), packet.as_slice());
        }
    }

    /// Sends an order. It travels as two commands, since the match packs a command's agents tightly.
    #[func]
    fn send(&mut self, agents: PackedInt32Array, data: PackedByteArray) -> Error {
        let order =
            [Action::Stop { agents: agent_ids(&agents) }, Action::Mix { bytes: data.to_vec() }];
        let sent = self.game.send(&order.map(Command::from));
        self.scene.status(sent.map_err(Into::into))
    }

    /// Passes one tick of real time, in which the world may take any number of steps.
    #[func]
    fn advance(&mut self) -> Error {
        let advanced = self.game.advance(&mut self.scene);
        for notice in self.game.notices() {
            match notice {
                Notice::Desync { player, tick, .. } => {
                    self.scene.emit("desynced", vslice![player.0, tick])
                }
                Notice::Missing(players) => {
                    let players: PackedInt32Array =
                        players.iter().map(|it| i32::from(it.0)).collect();
                    self.scene.emit("players_missing", vslice![players]);
                }
                _ => {}
            }
        }
        self.scene.status(advanced.map_err(Into::into))
    }

    /// The packets to send, each as its player and its bytes.
    #[func]
    fn take_packets(&mut self) -> Array<VarArray> {
        let packet = |OutgoingPacket { to, bytes, .. }: OutgoingPacket| {
            varray![to.0, &PackedByteArray::from(bytes)]
        };
        self.game.take_packets().into_iter().map(packet).collect()
    }

    /// A value of `LockstrideSession.State`.
    #[func]
    fn get_state(&self) -> i64 {
        match self.game.state() {
            _ if self.game.is_finished() => 7,
            MatchState::Playing => 1,
            MatchState::Regrouping => 2,
            MatchState::Joining => 3,
            MatchState::Watching => 4,
            MatchState::Out => 5,
            MatchState::Kicked => 6,
            _ => 0,
        }
    }

    /// The round trip to a player in seconds, or -1.
    #[func]
    fn get_ping(&self, player: i64) -> f64 {
        let ping = player.try_into().ok().and_then(|it| self.game.peer(PlayerId(it)).ping);
        ping.map_or(-1.0, |it| it.as_secs_f64())
    }

    /// Starts with the players who are there.
    #[func]
    fn start_without_missing(&mut self) {
        self.game.start_without_missing();
    }

    /// Puts a player out for good.
    #[func]
    fn kick(&mut self, player: i64) {
        self.scene.status(whole("a player", player).map(|it| self.game.kick(PlayerId(it))));
    }

    /// Leaves the match.
    #[func]
    fn leave(&mut self) {
        self.game.leave();
    }

    /// Joins the others again.
    #[func]
    fn rejoin(&mut self) {
        self.game.rejoin();
    }

    /// Takes no step after `tick`.
    #[func]
    fn stop_at(&mut self, tick: i64) {
        self.scene.status(whole("a tick", tick).map(|it| self.game.stop_at(it)));
    }
}

impl Drop for LockstrideMatch {
    fn drop(&mut self) {
        if let Some(mut simulation) = self.scene.simulation() {
            simulation.bind_mut().is_in_match = false;
        }
    }
}

impl Scene {
    /// `None` once a handler has freed the node.
    fn simulation(&self) -> Option<Gd<LockstrideSimulation>> {
        self.simulation.is_instance_valid().then(|| self.simulation.clone())
    }

    fn call(&mut self, method: &str, arguments: &[Variant]) -> Variant {
        if self.session.is_instance_valid() {
            self.session.call(method, arguments)
        } else {
            Variant::nil()
        }
    }

    fn emit(&self, name: &'static str, arguments: &[Variant]) {
        signals::emit(self.session.clone(), vec![(name, arguments.to_vec())]);
    }

    fn status(&self, result: Result<()>) -> Error {
        self.simulation().map_or(Error::FAILED, |it| it.bind().status(result))
    }
}

impl Game for Scene {
    /// No player's command reaches the world. The game reads the orders, and gives the commands itself.
    fn prepare(&mut self, _: &World, commands: &mut Vec<Command>) {
        for pair in commands.windows(2).filter(|pair| pair[0].player == pair[1].player) {
            if let (Action::Stop { agents }, Action::Mix { bytes }) =
                (&pair[0].action, &pair[1].action)
            {
                let (agents, data) =
                    (packed(agents.iter().copied()), PackedByteArray::from(&bytes[..]));
                self.call("_on_order", vslice![pair[0].player.0, agents, data]);
            }
        }
        let given = self.simulation().map(|mut it| std::mem::take(&mut it.bind_mut().pending));
        self.applied = given.unwrap_or_default();
        commands.clone_from(&self.applied);
    }

    fn stepped(&mut self, world: &World) {
        if let Some(simulation) = self.simulation() {
            let copy = |own: &mut World| own.clone_from(world);
            LockstrideSimulation::change(simulation, |it| it.advance(&self.applied, copy));
        }
    }

    fn player_left(&mut self, _: &World, player: PlayerId) {
        self.emit("player_left", vslice![player.0]);
    }

    fn player_joined(&mut self, _: &World, player: PlayerId) {
        self.emit("player_joined", vslice![player.0]);
    }

    /// The length of the script's state, that state, and the commands that it has given for the next step.
    fn state_for_joiner(&mut self, _: &World) -> Option<Vec<u8>> {
        let state = self.call("_save_game", &[]).try_to::<PackedByteArray>().ok()?;
        let mut bytes = [&(state.len() as u32).to_le_bytes(), state.as_slice()].concat();
        Command::encode(&self.simulation()?.bind().pending, &mut bytes);
        Some(bytes)
    }

    fn load_joined_state(&mut self, world: &World, bytes: &[u8]) {
        let parts = bytes
            .split_first_chunk()
            .and_then(|(length, rest)| rest.split_at_checked(u32::from_le_bytes(*length) as usize));
        let ((state, pending), Some(simulation)) = (parts.unwrap_or_default(), self.simulation())
        else {
            return;
        };
        LockstrideSimulation::change(simulation, |it| {
            let signals = it.jump(|own| {
                own.clone_from(world);
                Ok(())
            })?;
            it.pending = Command::decode(pending)?;
            Ok(signals)
        });
        self.call("_load_game", vslice![PackedByteArray::from(state)]);
    }
}

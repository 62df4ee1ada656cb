//! Commands to agents.

use anyhow::{Context, Result};
use godot::prelude::*;
use lockstride::{
    Action, ApproachTarget, Area, Goal, ObserverId, ObstacleId, OnArrival, Place, Spawn,
};

use crate::names::items;
use crate::simulation::LockstrideSimulation;
use crate::space::{agent_id, agent_ids, whole};

fn on_arrival(leave: bool) -> OnArrival {
    if leave { OnArrival::Leave } else { OnArrival::Stay }
}

#[godot_api(secondary)]
impl LockstrideSimulation {
    /// Adds agents round a point, or at random in the zone with this name. Returns the number that
    /// `agents_spawned` gives with their ids.
    #[func]
    fn spawn(
        &mut self,
        at: Variant,
        #[opt(default = 1)] count: i64,
        #[opt(default = "default")] profile: GString,
        #[opt(default = 0)] tag: i64,
    ) -> i64 {
        self.push(|it| {
            let place = match it.goal(&at)? {
                Goal::Point(point) => Place::At(point),
                Goal::Zone(zone) => Place::Zone(zone),
                _ => anyhow::bail!("{at} is neither a point nor a zone's name"),
            };
            let spawn = Spawn::new(place).count(whole("a count", count)?).tag(tag as u64);
            Ok(Action::Spawn(spawn.profile(it.profile_id(&profile)?)))
        })
    }

    /// Takes agents out of the world.
    #[func]
    fn remove(&mut self, agents: PackedInt32Array) {
        self.push(|_| Ok(Action::Remove { agents: agent_ids(&agents) }));
    }

    /// Puts an agent at the free place nearest a point. It keeps its order.
    #[func]
    fn teleport(&mut self, agent: i64, to: Variant) {
        self.push(|it| Ok(Action::Teleport { agent: agent_id(agent), to: it.space.place(&to)? }));
    }

    /// Orders agents to a goal, to stay there or to leave the world.
    #[func(rename = move)]
    fn move_to(
        &mut self,
        agents: PackedInt32Array,
        goal: Variant,
        #[opt(default = false)] leave: bool,
    ) {
        let (agents, on_arrival) = (agent_ids(&agents), on_arrival(leave));
        self.push(|it| Ok(Action::Move { agents, goal: it.goal(&goal)?, on_arrival }));
    }

    /// Adds a goal after those that the agents have.
    #[func]
    fn queue_move(
        &mut self,
        agents: PackedInt32Array,
        goal: Variant,
        #[opt(default = false)] leave: bool,
    ) {
        let (agents, on_arrival) = (agent_ids(&agents), on_arrival(leave));
        self.push(|it| Ok(Action::Queue { agents, goal: it.goal(&goal)?, on_arrival }));
    }

    /// Orders agents round an array of goals for ever.
    #[func]
    fn patrol(&mut self, agents: PackedInt32Array, goals: Variant) {
        self.push(|it| {
            let goals = items(&goals).with_context(|| format!("{goals} is not an array"))?;
            let goals = goals.iter().map(|goal| it.goal(goal)).collect::<Result<_>>()?;
            Ok(Action::Patrol { agents: agent_ids(&agents), goals })
        });
    }

    /// Orders agents to a point in their present arrangement, at the pace of the slowest.
    #[func]
    fn move_in_formation(&mut self, agents: PackedInt32Array, to: Variant) {
        self.push(|it| {
            Ok(Action::Formation { agents: agent_ids(&agents), to: it.space.place(&to)? })
        });
    }

    /// Orders agents to stay close to another.
    #[func]
    fn follow(&mut self, agents: PackedInt32Array, leader: i64) {
        self.push(|_| Ok(Action::Follow { agents: agent_ids(&agents), leader: agent_id(leader) }));
    }

    /// Orders agents to get within `reach` of a target, from edge to edge, and no nearer than
    /// `min_reach`. The target is an agent's id, a point or a zone's name. In range an agent
    /// stands firm, faces the target, and has the state `STATE_ARRIVED`.
    #[func]
    fn approach(
        &mut self,
        agents: PackedInt32Array,
        target: Variant,
        reach: f64,
        #[opt(default = 0.0)] min_reach: f64,
    ) {
        self.push(|it| {
            let target = match target.try_to::<i64>().map_err(|_| it.goal(&target)) {
                Ok(agent) => agent_id(agent).into(),
                Err(Ok(Goal::Point(point))) => point.into(),
                Err(Ok(Goal::Zone(zone))) => zone.into(),
                Err(goal) => goal.and(Err(anyhow::anyhow!("{target} is not one target")))?,
            };
            it.approach_action(&agents, target, [reach, min_reach])
        });
    }

    /// The same for the obstacle with this id.
    #[func]
    fn approach_obstacle(
        &mut self,
        agents: PackedInt32Array,
        obstacle: i64,
        reach: f64,
        #[opt(default = 0.0)] min_reach: f64,
    ) {
        let target = ObstacleId(obstacle as u64).into();
        self.push(|it| it.approach_action(&agents, target, [reach, min_reach]));
    }

    /// Has agents turn to face a direction as soon as they stand.
    #[func]
    fn face(&mut self, agents: PackedInt32Array, direction: Variant) {
        let agents = agent_ids(&agents);
        self.push(|it| Ok(Action::Face { agents, direction: it.space.vector(&direction)? }));
    }

    /// Orders agents to stand. They step aside for others.
    #[func]
    fn stop(&mut self, agents: PackedInt32Array) {
        self.push(|_| Ok(Action::Stop { agents: agent_ids(&agents) }));
    }

    /// Orders agents to stand firm. Others walk round them.
    #[func]
    fn hold(&mut self, agents: PackedInt32Array) {
        self.push(|_| Ok(Action::Hold { agents: agent_ids(&agents) }));
    }

    /// Moves an agent at a velocity until its next order, as for a player's own character.
    #[func]
    fn drive(&mut self, agent: i64, velocity: Variant) {
        let agent = agent_id(agent);
        self.push(|it| Ok(Action::Drive { agent, velocity: it.space.vector(&velocity)? }));
    }

    /// Throws agents at a velocity divided by their mass.
    #[func]
    fn apply_impulse(&mut self, agents: PackedInt32Array, velocity: Variant) {
        let agents = agent_ids(&agents);
        self.push(|it| Ok(Action::Impulse { agents, velocity: it.space.vector(&velocity)? }));
    }

    /// Throws all agents within `radius` of a point away from it.
    #[func]
    fn blast(&mut self, at: Variant, radius: f64, speed: f64) {
        self.push(|Self { space, .. }| {
            let (radius, speed) = (space.length(radius)?, space.length(speed)?);
            Ok(Action::blast(space.place(&at)?, radius, speed))
        });
    }

    /// Frightens the agents within `radius` of a point.
    #[func]
    fn alarm(&mut self, at: Variant, radius: f64) {
        self.push(|Self { space, .. }| {
            Ok(Action::Alarm { area: Area::Around(space.place(&at)?, space.length(radius)?) })
        });
    }

    /// Sets the speed that agents prefer.
    #[func]
    fn set_agent_speed(&mut self, agents: PackedInt32Array, speed: f64) {
        let agents = agent_ids(&agents);
        self.push(|it| Ok(Action::SetSpeed { agents, speed: it.space.length(speed)? }));
    }

    /// Gives agents another profile.
    #[func]
    fn set_agent_profile(&mut self, agents: PackedInt32Array, profile: GString) {
        let agents = agent_ids(&agents);
        self.push(|it| Ok(Action::SetProfile { agents, profile: it.profile_id(&profile)? }));
    }

    /// Places or moves a viewpoint for level of detail. Like any command, it must be the same on
    /// every peer.
    #[func]
    fn set_observer(&mut self, id: i64, at: Variant) {
        self.push(|it| {
            Ok(Action::SetObserver {
                id: ObserverId(whole("an id", id)?),
                at: it.space.place(&at)?,
            })
        });
    }

    /// Mixes the game's own state into the next tick's hash, so that a desync of it is found too.
    #[func]
    fn mix(&mut self, bytes: PackedByteArray) {
        self.push(|_| Ok(Action::Mix { bytes: bytes.to_vec() }));
    }

    /// Lets those of the agents who are on a link land.
    #[func]
    fn end_link(&mut self, agents: PackedInt32Array) {
        self.push(|_| Ok(Action::EndLink { agents: agent_ids(&agents) }));
    }
}

impl LockstrideSimulation {
    fn approach_action(
        &self,
        agents: &PackedInt32Array,
        target: ApproachTarget,
        ranges: [f64; 2],
    ) -> Result<Action> {
        let [range, min_range] = ranges.map(|it| self.space.length(it));
        Ok(Action::approach(agent_ids(agents), target, range?, min_range?))
    }
}

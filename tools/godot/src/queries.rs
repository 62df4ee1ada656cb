//! Questions about the world. Every peer gets the same answers.

use anyhow::{Context, Result};
use godot::prelude::*;
use lockstride::{
    Agent, AgentOrder, AgentState, ApproachTarget, Bodies, DoorId, MapView, WaitReason, World,
};

use crate::names::Kind;
use crate::simulation::LockstrideSimulation;
use crate::space::{agent_id, packed};

/// The agents on some layers, or with -1 all.
fn bodies(world: &World, layers: i64) -> Bodies<'_> {
    if layers < 0 { world.bodies() } else { world.bodies().on_layers(layers as u32) }
}

pub fn state_number(state: AgentState) -> i32 {
    match state {
        AgentState::Moving => LockstrideSimulation::STATE_MOVING,
        AgentState::Waiting => LockstrideSimulation::STATE_WAITING,
        AgentState::Arrived => LockstrideSimulation::STATE_ARRIVED,
        AgentState::Unreachable => LockstrideSimulation::STATE_UNREACHABLE,
        AgentState::Fallen => LockstrideSimulation::STATE_FALLEN,
        AgentState::OnLink => LockstrideSimulation::STATE_ON_LINK,
        _ => LockstrideSimulation::STATE_IDLE,
    }
}

#[godot_api(secondary)]
impl LockstrideSimulation {
    /// The agent has no goal, or holds.
    #[constant]
    const STATE_IDLE: i32 = 0;
    /// The agent is on its way.
    #[constant]
    const STATE_MOVING: i32 = 1;
    /// Something holds the agent up, which `get_agent_wait_reason` names.
    #[constant]
    const STATE_WAITING: i32 = 2;
    /// The agent is at its goal, or in range of its target.
    #[constant]
    const STATE_ARRIVED: i32 = 3;
    /// No path leads to the agent's goal.
    #[constant]
    const STATE_UNREACHABLE: i32 = 4;
    /// The agent lies on the ground.
    #[constant]
    const STATE_FALLEN: i32 = 5;
    /// The agent is on a link.
    #[constant]
    const STATE_ON_LINK: i32 = 6;

    /// The ids of the agents whose profile is on one of `layers`, or with -1 of all. They rise, as
    /// in every list of agents.
    #[func]
    fn get_agents(&self, #[opt(default = -1)] layers: i64) -> PackedInt32Array {
        self.ask(|world| {
            let is_on = |it: &Agent| {
                layers < 0
                    || world.profiles()[usize::from(it.profile.0)].layers & layers as u32 != 0
            };
            Ok(packed(world.agents().filter(is_on).map(|it| it.id)))
        })
    }

    /// Whether an agent is in the world.
    #[func]
    fn has_agent(&self, agent: i64) -> bool {
        self.world().is_ok_and(|world| world.agent(agent_id(agent)).is_some())
    }

    /// Where an agent is after the last step.
    #[func]
    fn get_agent_position(&self, agent: i64) -> Variant {
        self.space.point(self.of_agent(agent, |_, it| self.space.of_location(it.location)))
    }

    /// How an agent moved in the last step, as seen from above.
    #[func]
    fn get_agent_velocity(&self, agent: i64) -> Variant {
        let velocity = self.of_agent(agent, |_, it| it.velocity);
        self.space.point(Vector3::new(
            self.space.units(velocity.x),
            0.0,
            self.space.units(velocity.y),
        ))
    }

    /// One of the `STATE_` constants.
    #[func]
    fn get_agent_state(&self, agent: i64) -> i32 {
        self.of_agent(agent, |_, it| state_number(it.state))
    }

    /// The game's own number, as given to `spawn`.
    #[func]
    fn get_agent_tag(&self, agent: i64) -> i64 {
        self.of_agent(agent, |_, it| it.tag as i64)
    }

    /// The name of an agent's profile.
    #[func]
    fn get_agent_profile(&self, agent: i64) -> GString {
        self.of_agent(agent, |world, it| {
            world.profiles()[usize::from(it.profile.0)].name.as_str().into()
        })
    }

    /// The agent that this one approaches, or -1.
    #[func]
    fn get_agent_target(&self, agent: i64) -> i64 {
        match self.target(agent) {
            Some(ApproachTarget::Agent(target)) => target.0.into(),
            _ => -1,
        }
    }

    /// The obstacle that an agent approaches, or -1.
    #[func]
    fn get_agent_target_obstacle(&self, agent: i64) -> i64 {
        match self.target(agent) {
            Some(ApproachTarget::Obstacle(target)) => target.0 as i64,
            _ => -1,
        }
    }

    /// How far an agent is on its link, from 0 to 1, or -1 if it is on none.
    #[func]
    fn get_agent_link_progress(&self, agent: i64) -> f64 {
        let progress = self.of_agent(agent, |world, it| world.link_progress(it.id));
        progress.map_or(-1.0, |it| it.progress.to_num())
    }

    /// What holds an agent up: `path`, `turn`, `body`, `door`, `signal`, `situation`, `no_way`,
    /// `link`, or an empty string.
    #[func]
    fn get_agent_wait_reason(&self, agent: i64) -> GString {
        GString::from(match self.of_agent(agent, |world, it| world.wait_reason(it.id)) {
            Some(WaitReason::Path) => "path",
            Some(WaitReason::Turn(_)) => "turn",
            Some(WaitReason::Body(_)) => "body",
            Some(WaitReason::Door(_)) => "door",
            Some(WaitReason::Signal(_)) => "signal",
            Some(WaitReason::Situation(_)) => "situation",
            Some(WaitReason::NoWay) => "no_way",
            Some(WaitReason::Link(_)) => "link",
            _ => "",
        })
    }

    /// The agent on one of `layers` that is nearest to a point and within `reach`, or -1.
    #[func]
    fn get_nearest_agent(
        &self,
        point: Variant,
        reach: f64,
        #[opt(default = -1)] layers: i64,
    ) -> i64 {
        let nearest = self.ask(|world| {
            Ok(bodies(world, layers).nearest(self.space.place(&point)?, self.space.range(reach)?))
        });
        nearest.map_or(-1, |it| it.id.0.into())
    }

    /// For each agent on the layers `seekers`, the nearest on `layers` within `reach`, if there is
    /// one. This is much quicker than asking for each.
    #[func]
    fn get_nearest_to_each(&self, seekers: i64, reach: f64, layers: i64) -> VarDictionary {
        self.ask(|world| {
            let pairs =
                bodies(world, layers).nearest_to_each(seekers as u32, self.space.range(reach)?);
            let mut nearest = VarDictionary::new();
            pairs.into_iter().for_each(|pair| nearest.set(pair.seeker.0, pair.nearest.0));
            Ok(nearest)
        })
    }

    /// The agents whose centres are within `radius` of a point.
    #[func]
    fn get_agents_in_circle(
        &self,
        centre: Variant,
        radius: f64,
        #[opt(default = -1)] layers: i64,
    ) -> PackedInt32Array {
        self.ask(|world| {
            let (centre, radius) = (self.space.place(&centre)?, self.space.range(radius)?);
            Ok(packed(bodies(world, layers).in_circle(centre, radius).map(|it| it.id)))
        })
    }

    /// The agents in the box between two corners, as seen from above.
    #[func]
    fn get_agents_in_box(
        &self,
        a: Variant,
        b: Variant,
        #[opt(default = -1)] layers: i64,
    ) -> PackedInt32Array {
        self.ask(|world| {
            let (a, b) = (self.space.vector(&a)?, self.space.vector(&b)?);
            Ok(packed(bodies(world, layers).in_box(a, b).map(|it| it.id)))
        })
    }

    /// The agents in a zone.
    #[func]
    fn get_agents_in_zone(
        &self,
        zone_name: GString,
        #[opt(default = -1)] layers: i64,
    ) -> PackedInt32Array {
        self.ask(|world| {
            Ok(packed(bodies(world, layers).in_zone(self.zone_id(&zone_name)?).map(|it| it.id)))
        })
    }

    /// Whether a point is on ground that a profile may use, and in no obstacle.
    #[func]
    fn is_walkable(&self, point: Variant, #[opt(default = "default")] profile: GString) -> bool {
        self.of_map(&profile, |map| Ok(map.is_walkable(self.space.place(&point)?)))
    }

    /// The nearest point at which a body of a profile is clear of walls, or null.
    #[func]
    fn get_closest_point(
        &self,
        point: Variant,
        #[opt(default = "default")] profile: GString,
    ) -> Variant {
        let nearest =
            self.of_map(&profile, |map| Ok(map.nearest_walkable(self.space.place(&point)?)));
        nearest.map_or(Variant::nil(), |it| self.space.point(self.space.of_place(it)))
    }

    /// Where a line first meets what a profile cannot cross, or null.
    #[func]
    fn cast_ray(
        &self,
        from: Variant,
        to: Variant,
        #[opt(default = "default")] profile: GString,
    ) -> Variant {
        let hit = self.of_map(&profile, |map| {
            Ok(map.cast_ray(self.space.place(&from)?, self.space.place(&to)?))
        });
        hit.map_or(Variant::nil(), |it| self.space.point(self.space.of_place(it.point)))
    }

    /// The corners of the path to a goal, or to as near as a body of a profile gets.
    #[func]
    fn find_path(
        &self,
        from: Variant,
        goal: Variant,
        #[opt(default = "default")] profile: GString,
    ) -> Variant {
        let path = self.of_map(&profile, |map| {
            Ok(map.find_path(self.space.place(&from)?, &self.goal(&goal)?))
        });
        self.space.points(path.iter().flat_map(|it| &it.points).map(|&it| self.space.of_place(it)))
    }

    /// Whether a door is open.
    #[func]
    fn is_door_open(&self, door_name: GString) -> bool {
        self.ask(|world| {
            Ok(world.is_open(DoorId(self.id_of(Kind::Door, &door_name)?)) == Some(true))
        })
    }
}

impl LockstrideSimulation {
    fn of_agent<T: Default>(&self, id: i64, read: impl FnOnce(&World, Agent) -> T) -> T {
        self.ask(|world| {
            let agent = world.agent(agent_id(id));
            Ok(read(world, agent.with_context(|| format!("there is no agent {id}"))?))
        })
    }

    pub fn of_map<T: Default>(
        &self,
        profile: &GString,
        ask: impl FnOnce(MapView) -> Result<T>,
    ) -> T {
        self.ask(|world| {
            ask(world.map_for(self.profile_id(profile)?).context("the profile is not there yet")?)
        })
    }

    fn target(&self, id: i64) -> Option<ApproachTarget> {
        match self.of_agent(id, |world, it| world.orders(it.id))?.current {
            AgentOrder::Approach { target, .. } => Some(target),
            _ => None,
        }
    }
}

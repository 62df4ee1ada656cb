//! Prints one command of each kind, encoded. The test of each binding must come to the same bytes.

use lockstride::situation::Situation;
use lockstride::{
    Action, AgentId, ApproachTarget, Area, Command, Door, DoorId, Fx, Goal, Group, GroupId, Link,
    LinkId, ObserverId, ObstacleId, OnArrival, PlayerId, Profile, ProfileId, SignalId, SituationId,
    Spawn, Vec2, Zone, ZoneId,
};

fn main() {
    let (fx, point, agents) =
        (Fx::from_num::<f64>, Vec2::new(1.5, -2.1), || vec![AgentId(1), AgentId(9)]);
    let corners = || vec![Vec2::ZERO, Vec2::new(1, 0), point];
    let mut group = Group::new("").visit(point, fx(2.0)).visit(ZoneId(1), Fx::ZERO);
    group.repeat = true;
    let mut lift = Link::new("lift", Vec2::ZERO, point, fx(2.0));
    (lift.cost, lift.capacity, lift.layers) = (Some(fx(3.0)), Some(4), 5);
    (lift.both_ways, lift.open) = (true, false);
    let spawn = Spawn::at(point)
        .count(2)
        .profile(ProfileId(3))
        .goal(point)
        .on_arrival(OnArrival::Leave)
        .radius(fx(0.5))
        .tag(1 << 40)
        .group(GroupId(4));
    let mut ogre = Profile::new("ogre", fx(1.0), fx(2.0));
    (ogre.reverse_speed, ogre.mass, ogre.friction) = (fx(0.5), fx(4.0), fx(8.0));
    ogre.traffic = Some(false);
    let mut changed = Profile::new("default", fx(0.5), fx(3.0));
    (changed.reverse_speed, changed.mass, changed.friction) = (fx(1.0), fx(2.0), fx(3.0));
    let approach = |target: ApproachTarget, min_range| {
        Action::approach(agents(), target, fx(2.0), fx(min_range))
    };
    let mut pond = Zone::new("pond", corners());
    (pond.terrain, pond.cost, pond.speed_factor, pond.exit) =
        (Some("water".into()), fx(2.0), fx(0.5), true);
    let mut gate = Door::new("gate", Vec2::ZERO, point);
    (gate.open, gate.pass_layers) = (false, 6);
    let actions = [
        Action::Spawn(spawn),
        Action::Remove { agents: agents() },
        Action::Teleport { agent: AgentId(3), to: point },
        Action::Stop { agents: agents() },
        Action::Hold { agents: agents() },
        Action::SetSpeed { agents: agents(), speed: fx(0.75) },
        Action::SetRadius { agents: agents(), radius: fx(0.75) },
        Action::SetProfile { agents: agents(), profile: ProfileId(4) },
        Action::SetTag { agent: AgentId(3), tag: 1 << 40 },
        Action::Move {
            agents: agents(),
            goal: Goal::Nearest(vec![ZoneId(1), ZoneId(2)]),
            on_arrival: OnArrival::Leave,
        },
        Action::Queue {
            agents: agents(),
            goal: Goal::Nearest(vec![ZoneId(1), ZoneId(2)]),
            on_arrival: OnArrival::Leave,
        },
        Action::Patrol { agents: agents(), goals: vec![point.into(), ZoneId(1).into()] },
        Action::Follow { agents: agents(), leader: AgentId(4) },
        Action::Formation { agents: agents(), to: point },
        Action::Drive { agent: AgentId(3), velocity: point },
        Action::AddObstacle { id: ObstacleId(1 << 40), outline: corners() },
        Action::RemoveObstacle { id: ObstacleId(1 << 40) },
        Action::OpenDoor { door: DoorId(3) },
        Action::CloseDoor { door: DoorId(3) },
        Action::Mix { bytes: vec![7, 8] },
        Action::Alarm { area: Area::Around(point, fx(0.75)) },
        Action::Alarm { area: Area::Zone(ZoneId(3)) },
        Action::Alarm { area: Area::Everywhere },
        Action::SetPanic { agents: agents(), panic: fx(0.75) },
        Action::Fell { agents: agents() },
        Action::Raise { agents: agents() },
        Action::RemoveSituation { id: SituationId(3) },
        Action::Paint {
            situation: SituationId(3),
            stroke: corners(),
            radius: fx(0.5),
            erase: true,
        },
        Action::Assign { agents: agents(), situation: SituationId(4) },
        Action::Unassign { agents: agents(), situation: SituationId(4) },
        Action::SetSignal { signal: SignalId(3), on: true },
        Action::JoinGroup { agents: agents(), group: GroupId(4) },
        Action::LeaveGroup { agents: agents() },
        Action::DissolveGroup { id: GroupId(3) },
        Action::SetMood { agents: agents(), emotion: Some(fx(0.75)), domination: None },
        Action::SetObserver { id: ObserverId(3), at: point },
        Action::RemoveObserver { id: ObserverId(3) },
        Action::AddSituation { id: SituationId(5), situation: Situation::new("a").into() },
        Action::FormGroup { id: GroupId(4), group: group.into(), agents: agents() },
        Action::AddProfile { profile: ogre.into() },
        Action::ChangeProfile { id: ProfileId(4), profile: changed.into() },
        approach(AgentId(4).into(), 0.75),
        approach(ObstacleId(1 << 40).into(), 0.0),
        approach(ZoneId(3).into(), 0.0),
        approach(point.into(), 0.0),
        Action::Face { agents: agents(), direction: point },
        Action::FormationFacing { agents: agents(), to: point, facing: Vec2::new(1, 0) },
        Action::Impulse { agents: agents(), velocity: point },
        Action::blast(point, fx(0.75), fx(6.0)),
        Action::AddGround { outline: corners() },
        Action::RemoveGround { outline: corners(), removes_bodies: true },
        Action::AddZone { id: ZoneId(5), zone: pond.into() },
        Action::RemoveZone { id: ZoneId(5) },
        Action::SetTerrain { zone: ZoneId(5), terrain: Some("ice".into()) },
        Action::SetTerrain { zone: ZoneId(5), terrain: None },
        Action::AddDoor { id: DoorId(7), door: gate.into() },
        Action::RemoveDoor { id: DoorId(7) },
        Action::AddLink { id: LinkId(8), link: lift.into() },
        Action::RemoveLink { id: LinkId(8) },
        Action::OpenLink { link: LinkId(8) },
        Action::CloseLink { link: LinkId(8) },
        Action::EndLink { agents: agents() },
    ];
    let mut bytes = Vec::new();
    Command::encode(
        &actions.map(|action| Command::from(action).by(PlayerId(2)).numbered(6).skipping_dead()),
        &mut bytes,
    );
    println!("{}", bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>());
}
